#!/usr/bin/env bash
# Builds with GCC and Clang, warnings being errors, and runs the loops for aarch64 under qemu.
# Usage: compilers.sh PYTHON. On Debian it needs clang, gcc-aarch64-linux-gnu and qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
loops=weibfast/_core/loops
for cc in gcc clang aarch64-linux-gnu-gcc; do
    $cc -O3 -Wall -Wextra -Werror -ffp-contract=fast -static -I$loops $loops/*.c checks/loops.c -lm -o "$out/loops"
    echo "$cc:"
    if [[ $cc == aarch64* ]]; then qemu-aarch64 "$out/loops"; else "$out/loops"; fi
done
for cc in gcc clang; do
    CC=$cc CFLAGS='-Wall -Werror' "$1" setup.py --quiet build_ext --build-lib "$out/$cc" --build-temp "$out/$cc-objects"
    echo "$cc built the package without a warning"
done
