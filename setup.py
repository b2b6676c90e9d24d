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
            f"mdcs._kernels.{source.stem}",
            [source.as_posix()],
            include_dirs=[KERNELS.as_posix()],
            depends=[header.as_posix() for header in KERNELS.glob("*.h")],
            extra_compile_args=FLAGS + os.environ.get("MDCS_CXXFLAGS", "").split(),
            language="c++",
        )
        for source in sorted(KERNELS.glob("*.pyx"))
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
