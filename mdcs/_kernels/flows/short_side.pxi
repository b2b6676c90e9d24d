# What a set of events leaves: the flow, and the vertices that go short.

from libcpp.algorithm cimport sort
from libcpp.vector cimport vector


@cython.final
cdef class ShortSide:
    """Each set is taken from one base flow, so a local failure costs only a local search."""

    cdef Flow network
    cdef LocalFlow flow
    cdef vector[char] is_watched
    cdef vector[int] area

    def __init__(self, network, watched):
        self.network = Flow(network)
        cdef BaseFlow base = BaseFlow(self.network)
        base.find(None)
        self.flow = LocalFlow(base)
        self.is_watched.resize(network.vertex_count)
        for vertex in watched:
            self.is_watched[vertex] = True

    def outcomes(self, const int[::1] rows, int order):
        """For each row the flow, and as C ints the watched vertices behind every minimum cut."""
        cdef LocalFlow flow = self.flow
        cdef Mark intact = flow.mark()
        cdef vector[Mark] before  # by member of the row
        cdef Py_ssize_t row, count = rows.shape[0] // order
        cdef int i, shared = 0, ahead
        cdef const int* events
        cdef Cap cap
        before.resize(order, intact)
        outcomes = []
        try:
            # Sorted rows begin alike, so each takes over the flow for what it shares with the last.
            for row in range(count):
                events, ahead = &rows[row * order], 0
                while row + 1 < count and ahead < order - 1:
                    if events[ahead] != events[order + ahead]:
                        break
                    ahead += 1
                flow.undo(before[shared])
                for i in range(shared, order):
                    before[i] = flow.mark()
                    for cap in self.network.caps_of[events[i]]:
                        flow.lower(flow.own[cap.half], cap.capacity)
                    if i + 1 == ahead:
                        flow.gather(0, 0)
                outcomes.append(self.outcome())
                shared = ahead
        finally:
            flow.undo(intact)
        return outcomes

    cdef tuple outcome(self):
        cdef LocalFlow flow = self.flow
        cdef int i
        if flow.gather(0, 0):
            return from_amount(flow.demand), b""
        self.area.clear()
        for i in range(flow.reached):
            if self.is_watched[flow.region[i]]:
                self.area.push_back(flow.region[i])
        sort(self.area.begin(), self.area.end())
        packed = (<char*>self.area.data())[:self.area.size() * sizeof(int)]
        return from_amount(flow.demand + flow.surplus), packed
