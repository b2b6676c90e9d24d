# A quick way to order 1 in long, thin networks, such as a pipeline with a twin.
#
# To show that one event is fatal, a search has to go through all the inside of a cut. Along a line
# of n fatal links that makes n² steps. But the cuts along one path of the flow are nested. So this
# walks up a path from the sink, keeps the inside of each short cut, and searches only beyond it.
# What it finds does break a cut. What it misses is left to the search proper.

from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport Worker, poll


@cython.final
cdef class PathWalker:
    cdef LocalFlow flow
    cdef Threats threats
    cdef vector[int] walks_over  # by half-arc
    cdef vector[char] is_fatal  # by owner
    cdef vector[int] fatal  # events

    def __init__(self, Threats threats):
        self.flow, self.threats = threats.flow, threats
        self.walks_over.resize(self.flow.halves.size())
        self.is_fatal.resize(threats.owners.size())

    cdef int walk_all(self, Worker worker) except -1 nogil:
        """Walk up paths for as long as each finds more."""
        cdef size_t before
        while True:
            before = self.fatal.size()
            self.walk(worker)
            if self.fatal.size() == before:
                return 0

    cdef int walk(self, Worker worker) except -1 nogil:
        cdef Mark before = self.flow.mark()
        cdef int half, i, _step, vertex = SINK
        for _step in range(<int>self.flow.side.size()):  # the flow may have a cycle
            half = self.least_walked(vertex)
            if half == NONE:
                break
            poll(worker)
            self.walks_over[half] += 1
            for i in range(self.threats.first_on[half], self.threats.first_on[half + 1]):
                self.try_threat(self.threats.on[i], before)
            vertex = self.flow.halves[half].tail
        self.flow.undo(before)
        return 0

    cdef int least_walked(self, int vertex) noexcept nogil:
        """Of the half-arcs that bring flow to the vertex."""
        cdef int half, best = NONE
        for half in range(self.flow.first[vertex], self.flow.first[vertex + 1]):
            if self.flow.halves[half].flow > 0:
                if best == NONE or self.walks_over[half] < self.walks_over[best]:
                    best = half
        return best

    cdef int try_threat(self, int t, Mark start) except -1 nogil:
        cdef int owner = self.threats.threats[t].owner
        cdef int worst = self.threats.owners[owner].end_event - 1
        cdef Mark before = self.flow.mark()
        if self.is_fatal[owner] or self.threats.exposure(t) <= self.flow.surplus:
            return 0
        if self.flow.put_across(self.threats.threats[t].half):
            self.threats.happen(worst)
            if not self.flow.gather(0, self.flow.demand):
                self.is_fatal[owner] = True
                self.fatal.push_back(self.threats.mildest_to_break(worst, self.flow.surplus))
        self.flow.undo(before)
        if self.is_fatal[owner]:
            self.keep_inside(start)
        return 0

    cdef int keep_inside(self, Mark start) except -1 nogil:
        """Put the last region INSIDE. Only the vertices at its rim stay roots of a search."""
        cdef int i, vertex, half
        for i in range(self.flow.reached):
            self.flow.place(self.flow.region[i], INSIDE)
        self.flow.roots.resize(start.roots)
        for i in range(self.flow.reached):
            vertex = self.flow.region[i]
            for half in range(self.flow.first[vertex], self.flow.first[vertex + 1]):
                if self.flow.side[self.flow.halves[half].tail] != INSIDE:
                    self.flow.roots.push_back(vertex)
                    break
        return 0
