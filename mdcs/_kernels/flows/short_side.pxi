# What a set of events leaves: the flow, and the vertices that go short.

from libcpp.algorithm cimport sort
from libcpp.vector cimport vector


@cython.final
cdef class ShortSide:
    """Each set is taken from one base flow, so a local failure costs only a local search."""

    cdef Flow network
    cdef LocalFlow flow
    cdef vector[char] is_watched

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
        cdef vector[int] short_side
        cdef Cap cap
        cdef amount left
        cdef int row, i
        outcomes = []
        for row in range(<int>(rows.shape[0] // order)):
            short_side.clear()
            left = flow.demand
            for i in range(row * order, (row + 1) * order):
                for cap in self.network.caps_of[rows[i]]:
                    flow.lower(flow.own[cap.half], cap.capacity)
            if not flow.gather(<amount>0, <amount>0):
                left += flow.surplus
                for i in range(flow.reached):
                    if self.is_watched[flow.region[i]]:
                        short_side.push_back(flow.region[i])
                sort(short_side.begin(), short_side.end())
            flow.undo(intact)
            packed = (<char*>short_side.data())[:short_side.size() * sizeof(int)]
            outcomes.append((from_amount(left), packed))
        return outcomes
