# Bounds on the probability of failure, from a tree of disjoint sets of states.
#
# Take a flow of d. If no event cuts into it, the network carries d. Otherwise one of those that do
# is the first to have happened: each choice is a branch, in which the flow is rerouted or the
# network fails. The branches that are too improbable to follow make up the gap between the bounds.

from libcpp.vector cimport vector

from mdcs._kernels.common.checked cimport check
from mdcs._kernels.common.worker cimport Worker, poll

cdef struct Chances:  # given that a branch is reached
    double failing, unexplored


cdef class StateTree(Worker):
    cdef Flow flow
    cdef vector[double] q
    cdef vector[int] sequence  # the events in the order in which they are branched on
    cdef vector[char] is_decided
    cdef vector[int] happened  # the decided events that did, one for each depth
    cdef vector[amount] limit  # by half-arc: its capacity under those events
    cdef vector[vector[amount]] saved_room, saved_limit  # by depth
    cdef double least
    cdef size_t max_order, followed
    cdef public size_t most_followed  # below the root's own branches
    cdef readonly double unexplored
    cdef readonly size_t branches
    cdef readonly bint is_cut_short  # by `least`, so that a smaller one would tighten the bounds
    cdef readonly bint is_exhausted  # `most_followed` was reached
    # By event: how the probabilities of the failures found, and of what is unexplored, change
    # with its own. Both are linear in it, so this gives them given the event and given none.
    cdef readonly vector[double] failing_slope, unexplored_slope

    def __init__(self, network, q, size_t max_order, run):
        Worker.__init__(self, run)
        self.flow, self.q, self.max_order = Flow(network), q, max_order
        self.most_followed = <size_t>-1
        self.is_decided.resize(network.event_count)
        self.saved_room.resize(max_order + 1)
        self.saved_limit.resize(max_order + 1)
        self.limit = self.flow.halves.capacity
        self.flow.without(NULL, 0)
        self.flow.side[SOURCE] = self.flow.side[SINK] = INNER
        with nogil:
            self.put_fatal_events_first()

    cdef int put_fatal_events_first(self) except -1 nogil:
        """Then even the first round's lower bound has all that the single points of failure prove.

        Later in the sequence, part of each would lie in the unexplored branches before it.
        """
        cdef vector[int] others
        cdef int event
        self.saved_room[0] = self.flow.room
        self.saved_limit[0] = self.limit
        for event in range(<int>self.q.size()):
            poll(self)
            if not self.cuts_into_flow(event):
                others.push_back(event)
                continue
            if self.apply(event, False) > 0:
                self.sequence.push_back(event)
            else:
                others.push_back(event)
            self.go_back_to(0)
        self.sequence.insert(self.sequence.end(), others.begin(), others.end())
        return 0

    def explore(self, double least):
        """The probability of the failures found in the branches of at least this probability."""
        cdef Chances whole
        self.least, self.branches, self.followed = least, 0, 0
        self.is_cut_short = self.is_exhausted = False
        self.failing_slope.assign(self.q.size(), 0)
        self.unexplored_slope.assign(self.q.size(), 0)
        with nogil:
            self.branch(1, &whole)
        self.unexplored = whole.unexplored
        return whole.failing

    cdef int reach_leaf(self, double chance, bint fails, size_t depth) except -1 nogil:
        """The last of `happened` leads to a leaf. The flow is still that of its parent."""
        return 0

    @cython.final
    cdef int branch(self, double reached, Chances* whole) except -1 nogil:
        cdef vector[int] used
        cdef vector[double] reach
        cdef vector[Chances] below
        cdef int event
        cdef size_t i, depth = self.happened.size()
        cdef double chance, q
        cdef bint fails
        cdef Chances later = Chances(0, 0)  # of the branches after this one
        poll(self)
        for event in self.sequence:
            if not self.is_decided[event] and self.cuts_into_flow(event):
                used.push_back(event)
        self.saved_room[depth] = self.flow.room
        self.saved_limit[depth] = self.limit
        self.branches += used.size()

        for event in used:
            self.is_decided[event] = True
            self.happened.push_back(event)
            chance = reached * self.q[event]
            reach.push_back(reached)
            if self.is_worth_following(chance, depth):
                below.push_back(Chances(1, 0))
                fails = self.apply(event, False) > 0
                if not fails:
                    self.branch(chance, &below.back())
                self.go_back_to(depth)
                if fails:
                    self.reach_leaf(chance, True, depth)
            else:
                below.push_back(Chances(0, 1))
                self.reach_leaf(chance, False, depth)
            self.happened.pop_back()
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

    @cython.final
    cdef inline bint is_worth_following(self, double chance, size_t depth) noexcept nogil:
        if depth == self.max_order:
            return False
        if not depth:
            return True
        if chance <= self.least:
            self.is_cut_short |= chance > 0
            return False
        self.followed += 1
        self.is_exhausted = self.followed > self.most_followed
        return not self.is_exhausted

    @cython.final
    cdef inline bint cuts_into_flow(self, int event) noexcept nogil:
        cdef Cap cap
        for cap in self.flow.caps_of[event]:
            if self.limit[cap.half] - self.flow.room[cap.half] > cap.capacity:
                return True
        return False

    @cython.final
    cdef inline void go_back_to(self, size_t depth) noexcept nogil:
        self.flow.room = self.saved_room[depth]
        self.limit = self.saved_limit[depth]

    @cython.final
    cdef amount apply(self, int event, bint to_the_end) noexcept nogil:
        """Cap the event's arcs, send what no longer fits another way, and return what finds none.

        With `to_the_end`, that is taken out of the flow, which is then a maximum one. Otherwise the
        first loss ends the work, and leaves the flow unfit for use.
        """
        cdef int twin, tail, head
        cdef amount excess, returned, lost = 0
        cdef Cap cap
        for cap in self.flow.caps_of[event]:
            self.set_limit(cap.half, min(self.limit[cap.half], cap.capacity))
            excess = 0 - self.flow.room[cap.half]
            if excess <= 0:
                continue
            twin = self.flow.twin[cap.half]
            self.flow.room[cap.half] = 0
            self.flow.room[twin] = self.flow.room[twin] - excess
            tail, head = self.flow.halves.head[twin], self.flow.halves.head[cap.half]
            excess = excess - self.send(tail, head, excess)
            lost += excess
            if excess > 0 and not to_the_end:
                break
            if excess > 0:
                returned = self.send(tail, SOURCE, excess) + self.send(SINK, head, excess)
                check(returned == excess + excess, "flow can go back the way that it came")
        return lost

    @cython.final
    cdef inline void set_limit(self, int half, amount limit) noexcept nogil:
        self.flow.room[half] = self.flow.room[half] - self.limit[half] + limit
        self.limit[half] = limit

    @cython.final
    cdef inline amount send(self, int start, int end, amount wanted) noexcept nogil:
        if start == end:
            return wanted
        self.flow.sources[0] = start
        self.flow.side[start], self.flow.side[end] = SOURCE_SIDE, SINK_SIDE
        wanted = self.flow.augment(wanted)
        self.flow.side[start] = self.flow.side[end] = INNER
        return wanted
