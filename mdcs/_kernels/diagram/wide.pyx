# distutils: define_macros=MDCS_WIDE
"""This folder's kernels on 256-bit integers, for long decimals."""

include "../common/amount.pxi"
include "frontier.pxi"
include "unfolding.pxi"
include "minimal_sets.pxi"
include "chances.pxi"
