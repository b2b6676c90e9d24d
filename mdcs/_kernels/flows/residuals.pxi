# The flow that is left after each of many sets of events, by rerouting one base flow.

from libcpp.vector cimport vector


@cython.final
cdef class Rerouter:
    cdef LocalFlow flow
    cdef vector[vector[Cap]] caps_of  # by event, in the local flow's numbers

    def __init__(self, Flow network):
        cdef BaseFlow base = BaseFlow(network)
        cdef size_t event, i
        base.find(None)
        self.flow, self.caps_of = LocalFlow(base), network.caps_of
        for event in range(self.caps_of.size()):
            for i in range(self.caps_of[event].size()):
                self.caps_of[event][i].half = self.flow.own[self.caps_of[event][i].half]

    cdef list flows(self, const int[::1] rows, int order):
        """Sorted rows begin alike, so each takes over the flow for what it shares with the last."""
        cdef vector[Mark] before  # by member of the row
        cdef Mark start = self.flow.mark()
        cdef Py_ssize_t row, count = rows.shape[0] // order
        cdef int i, shared = 0, ahead
        cdef const int* events
        cdef Cap cap
        before.resize(order, start)
        flows = []
        try:
            for row in range(count):
                events, ahead = &rows[row * order], 0
                while row + 1 < count and ahead < order - 1:
                    if events[ahead] != events[order + ahead]:
                        break
                    ahead += 1
                self.flow.undo(before[shared])
                for i in range(shared, order):
                    before[i] = self.flow.mark()
                    for cap in self.caps_of[events[i]]:
                        self.flow.lower(cap.half, cap.capacity)
                    if i + 1 == ahead or i + 1 == order:
                        self.flow.gather(0, 0)
                flows.append(from_amount(self.flow.demand + min(self.flow.surplus, <amount>0)))
                shared = ahead
        finally:
            self.flow.undo(start)
        return flows
