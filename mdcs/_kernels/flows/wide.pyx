# distutils: define_macros=MDCS_WIDE
"""This folder's kernels on 256-bit integers, for long decimals."""

include "../common/amount.pxi"
include "flow.pxi"
include "preflow.pxi"
include "base_flow.pxi"
include "local_flow.pxi"
include "residuals.pxi"
include "threats.pxi"
include "long_paths.pxi"
include "known_sets.pxi"
include "order_search.pxi"
include "state_tree.pxi"
