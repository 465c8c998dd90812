"""Builds every Cython module under weibfast/. The metadata is in pyproject.toml."""

import os
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup

LOOPS = Path("weibfast/_core/loops")
CHECKED = os.environ.get("WEIBFAST_CHECKED") == "1"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
OPTIMISATION = ["-O1", "-g1"] if CHECKED else ["-O3", "-g0"]
# Neither errno nor the exception flags are ever read, and without them loops with a choice in them vectorise.
# Python's own flags include -fwrapv, which stops others from vectorising and hides overflow from the sanitizer.
ARITHMETIC = ["-fno-wrapv", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=fast"]


def extension(source: Path) -> Extension:
    has_loops = source.stem == "vector"
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source), *(sorted(map(str, LOOPS.glob("*.c"))) if has_loops else [])],
        depends=sorted(map(str, LOOPS.glob("*.h" if has_loops else "loops.h"))),
        include_dirs=[str(LOOPS), np.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        extra_compile_args=[*OPTIMISATION, *SANITIZERS, *ARITHMETIC],
        extra_link_args=SANITIZERS,
        libraries=["m"],
    )


if __name__ == "__main__":  # Cython's worker processes may import this file
    setup(
        ext_modules=cythonize(
            [extension(source) for source in sorted(Path("weibfast").rglob("*.pyx"))],
            nthreads=os.cpu_count(),
            quiet=True,
            build_dir="build/checked" if CHECKED else "build/cython",
            compiler_directives={
                "language_level": 3,
                "cdivision": True,
                "cpow": True,
                "auto_pickle": False,
                "boundscheck": CHECKED,
                "wraparound": CHECKED,
                "initializedcheck": CHECKED,
            },
        ),
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
