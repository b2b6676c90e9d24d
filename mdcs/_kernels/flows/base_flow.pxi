# The one flow that a local search starts from.
#
# A load is an arc into the sink that never fails. If all the loads can be served at once, the sink
# is dropped: a cut is then a region whose arcs bring less than its loads need, and nothing ties it
# to the rest of the network. What the demand lets go unserved is `spare`.

from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport Worker, poll

cdef enum:
    TWENTIETHS_HELD_BACK = 6


@cython.final
cdef class BaseFlow:
    cdef Flow network
    cdef vector[amount] carried  # by the network's half-arc, and negative against the flow
    cdef bint drops_sink
    cdef amount spare  # the flow's value less the demand

    def __init__(self, Flow network):
        self.network = network

    cdef int find(self, Worker worker) except -1 nogil:
        """`worker` may be None. The network's own flow is overwritten."""
        cdef amount total = self.total_load(), value = 0
        cdef size_t half
        if total >= self.network.demand:
            value = self.serve_loads(total, worker)
            self.drops_sink = value == total
        if not self.drops_sink:
            value = self.spread_transfer(worker)
        self.spare = value - self.network.demand
        for half in range(self.network.room.size()):
            self.carried.push_back(self.network.halves.capacity[half] - self.network.room[half])
        return 0

    cdef amount total_load(self) noexcept nogil:
        """The sum of the loads, or 0 if it is better or necessary to keep the sink."""
        cdef amount total = 0, load, none = 0
        cdef int half, inward
        for half in range(self.network.halves.first[SINK], self.network.halves.first[SINK + 1]):
            inward = self.network.twin[half]
            load = self.network.halves.capacity[inward]
            # A load as large as the demand is inside every short cut, just as the sink is.
            if self.network.halves.component[inward] != NEVER_FAILS or load >= self.network.demand:
                return none
            total += load
        return total

    cdef amount serve_loads(self, amount total, Worker worker) except? -1 nogil:
        """Open the capacities by steps, so that most arcs keep room for a short detour."""
        cdef vector[amount] limit = self.network.halves.capacity
        cdef amount value = 0, opened
        cdef int held_back
        cdef size_t half
        self.network.room = limit
        for held_back in range(TWENTIETHS_HELD_BACK, -1, -1):
            for half in range(limit.size()):
                opened = self.network.halves.capacity[half]
                if self.network.halves.head[half] != SINK:
                    opened -= opened * held_back // 20
                self.network.room[half] = self.network.room[half] + opened - limit[half]
                limit[half] = opened
            value += self.augment(total - value, worker)
        return value

    cdef amount spread_transfer(self, Worker worker) except? -1 nogil:
        """Raise a common limit on what can fail by steps: the bound rests on the busiest arc."""
        cdef vector[amount] limit = self.network.halves.capacity
        cdef amount demand = self.network.demand, value = 0, most = demand // 16 + 1, opened
        cdef size_t half
        self.network.room = limit
        while True:
            if most > demand or value == demand:
                most = demand
            for half in range(limit.size()):
                opened = self.network.halves.capacity[half]
                if self.network.halves.component[half] != NEVER_FAILS and most < demand:
                    opened = min(opened, most)
                self.network.room[half] = self.network.room[half] + opened - limit[half]
                limit[half] = opened
            value += self.augment(demand - value, worker)
            if most == demand:
                return value
            most += most // 4 + 1

    cdef amount augment(self, amount wanted, Worker worker) except? -1 nogil:
        cdef amount added = 0, before = -1
        while added < wanted and added != before:
            if worker is not None:
                poll(worker)
            before = added
            added += self.network.sweep(wanted - added)
        return added
