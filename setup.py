"""Builds the Cython modules. The metadata is in pyproject.toml."""

import gc
import os
import tempfile
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

LOOPS = Path("weibfast/_core/loops")
# The files in the folders of the core are not modules: each folder is included by the module of its name.
MODULES = sorted([*Path("weibfast").glob("*.pyx"), *Path("weibfast").glob("*/*.pyx")])
CHECKED = os.environ.get("WEIBFAST_CHECKED") == "1"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
GNU_FLAGS = [
    *(["-O1", "-g1"] if CHECKED else ["-O3", "-g0"]),
    *SANITIZERS,
    # Neither errno nor the exception flags are ever read, and without them loops with a choice in them vectorise.
    "-fno-math-errno",
    "-fno-trapping-math",
    # Python's own flags include -fwrapv, which stops others from vectorising and hides overflow from the sanitizer.
    "-fno-wrapv",
    "-ffp-contract=fast",
]
MSVC_FLAGS = ["/O2", "/std:c11", "/fp:precise"]


class Build(build_ext):
    """Chooses the flags once the compiler is known. One that is neither MSVC nor like GCC gets none."""

    def build_extensions(self) -> None:
        is_msvc = self.compiler.compiler_type == "msvc"
        is_gnu = not is_msvc and self.takes(GNU_FLAGS)
        for each in self.extensions:
            each.extra_compile_args = MSVC_FLAGS if is_msvc else GNU_FLAGS if is_gnu else []
            each.extra_link_args, each.libraries = SANITIZERS, [] if is_msvc else ["m"]
        # The module with the loops takes longest, so it starts first and the others are compiled beside it.
        self.extensions.sort(key=lambda each: len(each.sources), reverse=True)
        super().build_extensions()

    def takes(self, flags: list[str]) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            (source := Path(folder, "probe.c")).write_text("int probe;\n")
            try:
                self.compiler.compile([str(source)], folder, extra_postargs=flags)
            except CompileError:
                return False
        return True


def extension(source: Path) -> Extension:
    has_loops = source.stem == "maths"
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source), *(sorted(map(str, LOOPS.glob("*.c"))) if has_loops else [])],
        depends=sorted(map(str, LOOPS.glob("*.h" if has_loops else "loops.h"))),
        include_dirs=[str(LOOPS), np.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
    )


# Cython keeps all the objects that it makes, so looking for garbage among them would only double its time.
gc.disable()

if __name__ == "__main__":  # Cython's worker processes may import this file
    setup(
        ext_modules=cythonize(
            [extension(source) for source in MODULES],
            nthreads=0 if os.name == "nt" else os.cpu_count(),  # under pip, new processes there cannot import this file
            quiet=True,
            build_dir="build/checked" if CHECKED else "build/cython",
            compiler_directives={
                "language_level": 3,
                "cdivision": True,
                "cpow": True,
                "auto_pickle": False,
                "freethreading_compatible": True,  # docs/embedding.md lists the state that threads share
                "binding": False,  # plain C functions need far less code than function objects do
                "boundscheck": CHECKED,
                "wraparound": CHECKED,
                "initializedcheck": CHECKED,
            },
        ),
        cmdclass={"build_ext": Build},
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
