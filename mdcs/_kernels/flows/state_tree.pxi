# Bounds on the probability of failure, from a tree of disjoint sets of states.
#
# Take a flow of d. If no event cuts into it, the network carries d. Otherwise one of those that do
# is the first to have happened: each choice is a branch, in which the flow is rerouted or the
# network fails. The branches that are too improbable to follow make up the gap between the bounds.

from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport Worker, poll


cdef struct Chances:  # given that a branch is reached
    double failing, unexplored


@cython.final
cdef class StateTree(Worker):
    cdef Flow flow
    cdef vector[double] q
    cdef vector[char] is_decided
    cdef vector[amount] limit  # by half-arc: its capacity under the events so far
    cdef vector[vector[amount]] saved_room, saved_limit  # by depth
    cdef double least
    cdef size_t max_order
    cdef readonly double unexplored
    cdef readonly size_t branches
    cdef readonly bint is_cut_short  # by `least`, so that a smaller one would tighten the bounds
    # By event: how the probabilities of the failures found, and of what is unexplored, change
    # with its own. Both are linear in it, so this gives them given the event and given none.
    cdef readonly vector[double] failing_slope, unexplored_slope

    def __init__(self, network, q, size_t max_order, run):
        Worker.__init__(self, run)
        self.flow, self.q, self.max_order = Flow(network), q, max_order
        self.is_decided.resize(network.event_count)
        self.saved_room.resize(max_order + 1)
        self.saved_limit.resize(max_order + 1)
        self.limit = self.flow.halves.capacity
        self.flow.without(NULL, 0)
        self.flow.side[SOURCE] = self.flow.side[SINK] = INNER

    def explore(self, double least):
        """The probability of the failures found in the branches of at least this probability."""
        cdef Chances whole
        self.least, self.unexplored, self.branches, self.is_cut_short = least, 0, 0, False
        self.failing_slope.assign(self.q.size(), 0)
        self.unexplored_slope.assign(self.q.size(), 0)
        with nogil:
            self.branch(1, 0, &whole)
        self.unexplored = whole.unexplored
        return whole.failing

    cdef int branch(self, double reached, size_t depth, Chances* whole) except -1 nogil:
        cdef vector[int] used
        cdef vector[double] reach
        cdef vector[Chances] below
        cdef int event
        cdef Cap cap
        cdef size_t i
        cdef double chance, q
        cdef Chances later = Chances(0, 0)  # of the branches after this one
        poll(self)
        for event in range(<int>self.q.size()):
            if not self.is_decided[event]:
                for cap in self.flow.caps_of[event]:
                    if self.limit[cap.half] - self.flow.room[cap.half] > cap.capacity:
                        used.push_back(event)
                        break
        self.saved_room[depth] = self.flow.room
        self.saved_limit[depth] = self.limit
        self.branches += used.size()
        for event in used:
            self.is_decided[event] = True
            chance = reached * self.q[event]
            reach.push_back(reached)
            if depth == self.max_order or (depth and chance <= self.least):
                self.is_cut_short |= depth < self.max_order and chance > 0
                below.push_back(Chances(0, 1))
            else:
                below.push_back(Chances(1, 0))
                if self.reroute(event):
                    self.branch(chance, depth + 1, &below.back())
                self.flow.room = self.saved_room[depth]
                self.limit = self.saved_limit[depth]
            reached *= 1 - self.q[event]
        for i in reversed(range(used.size())):
            event = used[i]
            self.is_decided[event] = False
            q = self.q[event]
            self.failing_slope[event] += reach[i] * (below[i].failing - later.failing)
            self.unexplored_slope[event] += reach[i] * (below[i].unexplored - later.unexplored)
            later.failing = q * below[i].failing + (1 - q) * later.failing
            later.unexplored = q * below[i].unexplored + (1 - q) * later.unexplored
        whole[0] = later
        return 0

    cdef bint reroute(self, int event) noexcept nogil:
        """Cap the event's arcs, and send what no longer fits another way if there is one.

        They are taken one at a time. If one's flow finds no other way, the network already falls
        short without the rest.
        """
        cdef int twin, tail, head
        cdef amount excess, moved
        cdef Cap cap
        for cap in self.flow.caps_of[event]:
            if cap.capacity >= self.limit[cap.half]:
                continue
            self.flow.room[cap.half] = (
                self.flow.room[cap.half] - self.limit[cap.half] + cap.capacity)
            self.limit[cap.half] = cap.capacity
            excess = 0 - self.flow.room[cap.half]
            if excess <= 0:
                continue
            twin = self.flow.twin[cap.half]
            self.flow.room[cap.half] = 0
            self.flow.room[twin] = self.flow.room[twin] - excess
            tail, head = self.flow.halves.head[twin], self.flow.halves.head[cap.half]
            self.flow.sources[0] = tail
            self.flow.side[tail], self.flow.side[head] = SOURCE_SIDE, SINK_SIDE
            moved = self.flow.augment(excess)
            self.flow.side[tail] = self.flow.side[head] = INNER
            if moved < excess:
                return False
        return True
