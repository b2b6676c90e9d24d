"""The kernels that add capacities, on 64-bit integers."""

include "amount.pxi"
include "flow.pxi"
include "cut_growing.pxi"
include "cut_sifting.pxi"
include "order_search.pxi"
include "frontier.pxi"
include "unfolding.pxi"
