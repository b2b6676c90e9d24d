"""This folder's kernels on 64-bit integers."""

include "../common/amount.pxi"
include "frontier.pxi"
include "unfolding.pxi"
include "minimal_sets.pxi"
include "chances.pxi"
