# distutils: define_macros=MDCS_SMALL
"""The diagram's states on 16-bit integers, eight to a vector instruction."""

include "../common/amount.pxi"
include "frontier.pxi"
include "unfolding.pxi"
include "minimal_sets.pxi"
include "chances.pxi"
