# Bounds on the probability of failure, from a tree of disjoint sets of states.
#
# Take a flow of d. If all that it uses works, the network carries d. Otherwise some component of
# it is the first to have failed: each choice is a branch, in which the flow is rerouted or the
# network fails. The branches that are too improbable to follow make up the gap between the bounds.

from libcpp.vector cimport vector

from mdcs._kernels.worker cimport Worker, poll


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
    cdef readonly vector[double] birnbaum  # estimates, from the branches that were followed

    def __init__(self, network, q, size_t max_order, run):
        Worker.__init__(self, run)
        self.flow, self.q, self.max_order = Flow(network), q, max_order
        self.is_decided.resize(network.component_count)
        self.saved_room.resize(max_order + 1)
        self.flow.without(NULL, 0)
        self.flow.side[SOURCE] = self.flow.side[SINK] = INNER

    def explore(self, double least):
        """The probability of the failures found in the branches of at least this probability."""
        cdef double failing
        self.least, self.unexplored, self.branches, self.is_cut_short = least, 0, 0, False
        self.birnbaum.assign(self.q.size(), 0)
        with nogil:
            failing = self.branch(1, 0)
        return failing

    cdef double branch(self, double reached, size_t depth) except -1 nogil:
        """The probability of a failure found, given that this node is reached."""
        cdef vector[int] used
        cdef vector[double] reach, failing  # of each branch; -1 if it is not followed
        cdef int component, half
        cdef size_t i
        cdef double chance, later = 0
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
                self.unexplored += chance
                self.is_cut_short |= depth < self.max_order and chance > 0
                failing.push_back(-1)
            else:
                failing.push_back(self.branch(chance, depth + 1) if self.reroute(component) else 1)
                self.flow.room = self.saved_room[depth]
            reached *= 1 - self.q[component]
        for i in reversed(range(used.size())):
            component = used[i]
            self.is_decided[component] = False
            if failing[i] >= 0:
                self.birnbaum[component] += reach[i] * max(failing[i] - later, 0.0)
            later = self.q[component] * max(failing[i], 0.0) + (1 - self.q[component]) * later
        return later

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
