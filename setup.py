"""Builds the kernels. Where there is no compiler, the install goes on without them."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("mdcs/_kernels")
FLAGS = ["/O2", "/std:c++17"] if sys.platform == "win32" else ["-O3", "-g0", "-std=c++17"]

extensions = cythonize(
    [
        Extension(
            ".".join(source.with_suffix("").parts),
            [source.as_posix()],
            include_dirs=[(KERNELS / "common").as_posix(), source.parent.as_posix()],
            depends=[header.as_posix() for header in KERNELS.rglob("*.h")],
            extra_compile_args=FLAGS + os.environ.get("MDCS_CXXFLAGS", "").split(),
            language="c++",
        )
        for source in sorted(KERNELS.rglob("*.pyx"))
    ],
    build_dir="build",
    compiler_directives={
        "language_level": 3,
        "boundscheck": False,
        "wraparound": False,
        "cdivision": True,
        "initializedcheck": False,
        "auto_pickle": False,
    },
)
for extension in extensions:
    extension.optional = not os.environ.get("MDCS_REQUIRE_KERNELS")

setup(ext_modules=extensions, options={"build_ext": {"parallel": os.cpu_count()}})
