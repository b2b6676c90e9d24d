cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from mdcs._kernels.diagram.bdd cimport Node
from mdcs._kernels.common.bits cimport word

cdef enum:
    NO_SET = 0
    EMPTY_SET = 1


@cython.final
cdef class Zdd:
    cdef vector[Node] nodes  # children come before their parents
    cdef uint32_t root
    cdef vector[int] component_of  # by level
    cdef int width
    cdef vector[word] orders  # for each node, a bit for each size among its sets

    cdef int find_orders(self) except -1
