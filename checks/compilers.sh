#!/usr/bin/env bash
# Builds with GCC and Clang, warnings being errors, and runs the loops for aarch64 under qemu and for Windows
# under wine. Usage: compilers.sh PYTHON.
# On Debian it needs clang, gcc-aarch64-linux-gnu, libc6-dev-arm64-cross, qemu-user, gcc-mingw-w64-x86-64, wine and wine64.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
loops=weibfast/_core/loops

# Takes a compiler, and the emulator that runs its programs if one is needed.
check_loops() {
    "$1" -O3 -Wall -Wextra -Werror -ffp-contract=fast -static -I$loops $loops/*.c checks/loops.c -lm -o "$out/loops.exe"
    echo "$1:"
    "${@:2}" "$out/loops.exe"
}

check_loops gcc
check_loops clang
check_loops aarch64-linux-gnu-gcc qemu-aarch64
WINEPREFIX=$out/wine WINEDEBUG=-all check_loops x86_64-w64-mingw32-gcc wine
for cc in gcc clang; do
    CC=$cc CFLAGS='-Wall -Werror' "$1" setup.py --quiet build_ext --build-lib "$out/$cc" --build-temp "$out/$cc-objects"
    echo "$cc built the package without a warning"
done
