cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport word
from mdcs._kernels.common.worker cimport Worker

cdef enum:
    NO_SET = 0
    EMPTY_SET = 1
    TERMINALS = 2
    MOST_NODES = 0x7FFF0000

cdef struct Node:
    uint32_t level
    uint32_t low  # the sets without the level's event
    uint32_t high


@cython.final
cdef class Zdd:
    cdef vector[Node] nodes  # children come before their parents
    cdef uint32_t root
    cdef vector[int] event_of  # by level
    cdef int width
    cdef vector[word] orders  # for each node, a bit for each size among its sets

    cdef int add_step(self, vector[uint32_t]& children, size_t fates, uint32_t level,
                      vector[uint32_t]& below, Worker worker) except -1 nogil
    cdef int finish(self, uint32_t root) except -1
