cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport Worker

cdef enum:
    CARRIES = 0
    FAILS = 1
    TERMINALS = 2
    MOST_NODES = 0x7FFF0000

cdef struct Node:
    uint32_t level
    uint32_t low  # the component works, or is not in the set
    uint32_t high


@cython.final
cdef class Bdd(Worker):
    # Until it is reduced: for each level, the two successors of each state.
    cdef vector[vector[uint32_t]] children
    cdef vector[Node] nodes  # the deepest level first
    cdef uint32_t root
    cdef readonly uint32_t level_count

    cdef int open_level(self, size_t level, size_t width) except -1 nogil
    cdef int reduce_level(self, uint32_t level, vector[uint32_t]& below) except -1 nogil
