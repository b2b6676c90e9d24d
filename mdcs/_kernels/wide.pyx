# distutils: define_macros=MDCS_WIDE
"""The same kernels on 256-bit integers."""

include "narrow.pyx"
