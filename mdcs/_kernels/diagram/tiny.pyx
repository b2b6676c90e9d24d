# distutils: define_macros=MDCS_TINY
"""The diagram's states on 8-bit integers, sixteen to a vector instruction."""

include "../common/amount.pxi"
include "frontier.pxi"
include "unfolding.pxi"
include "minimal_sets.pxi"
include "chances.pxi"
