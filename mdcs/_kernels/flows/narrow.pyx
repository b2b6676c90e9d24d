"""This folder's kernels on 64-bit integers."""

include "../common/amount.pxi"
include "flow.pxi"
include "order_search.pxi"
include "state_tree.pxi"
