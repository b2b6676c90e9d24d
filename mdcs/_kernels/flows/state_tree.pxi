# Bounds on the probability of failure, from a tree of disjoint sets of states.
#
# Take a flow of d. If all that it uses works, the network carries d. Otherwise some component of
# it is the first to have failed: each choice is a branch, in which the flow is rerouted or the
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
    cdef vector[vector[amount]] saved_room  # by depth
    cdef double least
    cdef size_t max_order
    cdef readonly double unexplored
    cdef readonly size_t branches
    cdef readonly bint is_cut_short  # by `least`, so that a smaller one would tighten the bounds
    # By component: how the probabilities of the failures found, and of what is unexplored, change
    # with its own. Both are linear in it, so this gives them for the component up and down.
    cdef readonly vector[double] failing_slope, unexplored_slope

    def __init__(self, network, q, size_t max_order, run):
        Worker.__init__(self, run)
        self.flow, self.q, self.max_order = Flow(network), q, max_order
        self.is_decided.resize(network.component_count)
        self.saved_room.resize(max_order + 1)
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
        cdef int component, half
        cdef size_t i
        cdef double chance, q
        cdef Chances later = Chances(0, 0)  # of the branches after this one
        poll(self)
        for component in range(<int>self.q.size()):
            if not self.is_decided[component]:
                for half in self.flow.halves_of[component]:
                    if self.flow.room[half] < self.flow.halves.capacity[half]:
                        used.push_back(component)
                        break
        self.saved_room[depth] = self.flow.room
        self.branches += used.size()
        for component in used:
            self.is_decided[component] = True
            chance = reached * self.q[component]
            reach.push_back(reached)
            if depth == self.max_order or (depth and chance <= self.least):
                self.is_cut_short |= depth < self.max_order and chance > 0
                below.push_back(Chances(0, 1))
            else:
                below.push_back(Chances(1, 0))
                if self.reroute(component):
                    self.branch(chance, depth + 1, &below.back())
                self.flow.room = self.saved_room[depth]
            reached *= 1 - self.q[component]
        for i in reversed(range(used.size())):
            component = used[i]
            self.is_decided[component] = False
            q = self.q[component]
            self.failing_slope[component] += reach[i] * (below[i].failing - later.failing)
            self.unexplored_slope[component] += reach[i] * (below[i].unexplored - later.unexplored)
            later.failing = q * below[i].failing + (1 - q) * later.failing
            later.unexplored = q * below[i].unexplored + (1 - q) * later.unexplored
        whole[0] = later
        return 0

    cdef bint reroute(self, int component) noexcept nogil:
        """Take the component out, and send what it carried another way if there is one."""
        cdef int half, twin, tail, head
        cdef amount carried, moved
        for half in self.flow.halves_of[component]:
            twin = self.flow.twin[half]
            carried = self.flow.halves.capacity[half] - self.flow.room[half]
            if carried < 0 or self.flow.room[half] + self.flow.room[twin] == 0:
                continue  # the flow runs along its twin, or the twin has been dealt with
            self.flow.room[half] = self.flow.room[twin] = 0
            tail, head = self.flow.halves.head[twin], self.flow.halves.head[half]
            self.flow.sources[0] = tail
            self.flow.side[tail], self.flow.side[head] = SOURCE_SIDE, SINK_SIDE
            moved = self.flow.augment(carried)
            self.flow.side[tail] = self.flow.side[head] = INNER
            if moved < carried:
                return False
        return True
