"""The reduced diagram of the states in which the network fails."""

cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport mix, power_of_two
from mdcs._kernels.common.worker cimport Worker, poll


@cython.final
cdef class Bdd(Worker):
    def __init__(self, uint32_t level_count, run):
        Worker.__init__(self, run)
        self.level_count = level_count
        self.children.resize(level_count)
        self.nodes.push_back(Node(level_count, CARRIES, CARRIES))
        self.nodes.push_back(Node(level_count, FAILS, FAILS))

    def __len__(self):
        return self.nodes.size()

    cdef int open_level(self, size_t level, size_t width) except -1 nogil:
        if width > MOST_NODES // 2:
            raise MemoryError
        self.children[level].resize(2 * width)
        return 0

    def reduce(self):
        """Merge the states that have the same future, from the last level up."""
        cdef vector[uint32_t] below
        cdef uint32_t level
        with nogil:
            for level in reversed(range(self.level_count)):
                self.reduce_level(level, below)
        self.root = below[0] if below.size() else CARRIES

    cdef int reduce_level(self, uint32_t level, vector[uint32_t]& below) except -1 nogil:
        """Replace `below`, the next level's node for each state, with this level's."""
        cdef vector[uint32_t] children, slots, here
        children.swap(self.children[level])
        cdef size_t i, slot, width = children.size() // 2
        cdef uint32_t low, high
        if self.nodes.size() + width > MOST_NODES:
            raise MemoryError
        slots.resize(power_of_two(2 * width))
        here.resize(width)
        for i in range(2 * width):
            if children[i] >= TERMINALS:
                children[i] = below[children[i] - TERMINALS]
        for i in range(width):
            poll(self)
            low, high = children[2 * i], children[2 * i + 1]
            here[i] = low
            if low == high:
                continue
            slot = mix(low, high) & slots.size() - 1
            while slots[slot] and (self.nodes[slots[slot]].low != low
                                   or self.nodes[slots[slot]].high != high):
                slot = (slot + 1) & slots.size() - 1
            if not slots[slot]:
                slots[slot] = <uint32_t>self.nodes.size()
                self.nodes.push_back(Node(level, low, high))
            here[i] = slots[slot]
        below.swap(here)
        return 0
