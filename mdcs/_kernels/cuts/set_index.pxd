cimport cython
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport word


@cython.final
cdef class SetIndex:
    cdef int width, stride
    cdef vector[word] nodes
    cdef vector[word] buckets
    cdef vector[int] tally

    cdef int add(self, const word* members) except -1 nogil
    cdef size_t subsets(self, const word* outer, vector[word]& found) except? 0 nogil
    cdef int split(self, size_t node) except -1 nogil
    cdef size_t new_leaf(self, size_t bucket) except? 0 nogil
    cdef int walk(self, size_t node, const word* outer, vector[word]& found,
                  size_t* used) except -1 nogil
