# The type of capacities, and its conversions. What the other included files share is here too.

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

cdef extern from "amount.h" nogil:
    ctypedef int64_t amount

cdef enum:
    SOURCE = 0
    SINK = 1
    NEVER_FAILS = -1
    CHUNK_BITS = 30


cdef amount to_amount(value) except *:
    cdef int64_t low = value & (1 << CHUNK_BITS) - 1
    cdef amount result = <amount>low
    if value >> CHUNK_BITS:
        result += to_amount(value >> CHUNK_BITS) * (1 << CHUNK_BITS)
    return result


cdef object from_amount(amount value):
    cdef amount high = value // (1 << CHUNK_BITS)
    low = <int64_t>(value - high * (1 << CHUNK_BITS))
    return low if high == 0 else from_amount(high) << CHUNK_BITS | low


@cython.final
cdef class Arcs:
    """Arcs grouped by the vertex that they leave: those of v are first[v] to first[v + 1]."""

    cdef vector[int] first, head, component
    cdef vector[amount] capacity

    def __init__(self, int vertex_count, arcs):
        """`arcs` holds (tail, head, capacity, component), sorted by tail."""
        self.first.resize(vertex_count + 1)
        for tail, head, capacity, component in arcs:
            self.first[tail + 1] += 1
            self.head.push_back(head)
            self.capacity.push_back(to_amount(capacity))
            self.component.push_back(component)
        for vertex in range(vertex_count):
            self.first[vertex + 1] += self.first[vertex]
