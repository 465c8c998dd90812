#!/usr/bin/env bash
# Builds a copy of the project for a Python from conda-forge, and runs tests there. It needs micromamba.
# Usage: other_python.sh CONDA_PACKAGE REQUIREMENTS_FILE PYTEST_ARGUMENT...
set -euo pipefail
cd "$(dirname "$0")/.."
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
requirements=$(realpath "$2")

micromamba create --yes --quiet --prefix "$out/env" --override-channels --channel conda-forge "$1" pip
mkdir "$out/source"
git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents --target-directory "$out/source"
cd "$out/source"
export PATH=$out/env/bin:$PATH
python -m pip install --quiet --requirement "$requirements"
python -m pip install --quiet --no-deps --editable .
python -VV
python -m pytest -q -m "not simulation" "${@:3}"
