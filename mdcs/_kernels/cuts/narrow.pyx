"""This folder's kernels on 64-bit integers."""

include "../common/amount.pxi"
include "growing.pxi"
include "sifting.pxi"
