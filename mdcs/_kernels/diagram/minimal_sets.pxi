# The minimal sets, built directly, with no diagram of all the failing states.
#
# A set is minimal if the network fails with it, and does not once any one member is raised by a
# level. So a state is two vectors of budgets: `eased`, the best over all ways of raising one member
# so far, and `own`, those of the set as it stands. The set is accepted where `own` fails and
# `eased` does not. A budget of `own` that `eased` matches can never tell them apart, and is set to
# 0. That usually leaves a single colouring: the one cut that all the members cross.
#
# Before the first member, there is nothing to raise. That state is marked by an empty `own`.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset
from libcpp.vector cimport vector

from mdcs._kernels.common.checked cimport check
from mdcs._kernels.diagram.zdd cimport EMPTY_SET, TERMINALS, Zdd


@cython.final
cdef class MinimalSets(Unfolding):
    cdef int max_order
    cdef bint counts_members
    cdef vector[int] members  # by state: the fewest with which it is reached
    cdef vector[amount] nothing

    def __init__(self, Frontier frontier, int max_order):
        """States that take more than `max_order` members to reach are not followed."""
        Unfolding.__init__(self, frontier, 2)
        cdef amount zero = 0
        cdef size_t step, fallible = 0
        for step in range(self.children.size()):
            fallible += frontier.layers[step].capacities.size() > 1
        self.max_order, self.counts_members = max_order, <size_t>max_order < fallible
        self.nothing.resize(frontier.widest, zero)

    def family(self, event_of):
        """The sets as a diagram. `event_of` has the events of each step in turn."""
        cdef Zdd zdd = Zdd(event_of)
        cdef vector[uint32_t] below
        cdef size_t step, fates, level = len(event_of)
        with nogil:
            for step in reversed(range(self.children.size())):
                fates = self.frontier.layers[step].capacities.size()
                level -= fates - 1
                zdd.add_step(self.children[step], fates, <uint32_t>level, below, self)
        zdd.finish(below[0])
        return zdd

    cdef int plan(self, size_t step, size_t width, size_t thread) except -1 nogil:
        if thread or not self.counts_members:
            return 0
        cdef vector[int] before
        before.swap(self.members)
        self.members.resize(width, self.max_order if step else 0)
        if not step:
            return 0
        cdef size_t state, fate, fates = self.frontier.layers[step - 1].capacities.size()
        cdef uint32_t child
        for state in range(before.size()):
            for fate in range(fates):
                child = self.children[step - 1][state * fates + fate]
                if child >= TERMINALS:
                    child -= TERMINALS
                    self.members[child] = min(self.members[child], before[state] + (fate > 0))
        return 0

    cdef void expand(self, size_t step, size_t number, amount* successors, uint64_t* outcomes,
                     Scratch* scratch) noexcept nogil:
        cdef const amount* eased = self.state(step, number)
        if not eased:
            return
        cdef const Layer* layer = &self.frontier.layers[step]
        cdef const Layer* after = layer + 1
        cdef const amount* own = eased + layer.stride
        cdef int* live = scratch.live.data()
        cdef size_t i, fate, stride = after.stride, fates = layer.capacities.size()
        cdef size_t live_count = differences(own, self.nothing.data(), layer.stride, live)
        self.find_raised(layer, eased, scratch)
        cdef bint is_empty_set = not live_count
        if is_empty_set:
            own = layer.intact.data()
            live_count = differences(own, self.nothing.data(), layer.stride, live)
        if self.counts_members and self.members[number] >= self.max_order:
            fates = 1
        elif not any_can_cross(layer, own, live, live_count):
            fates = 1

        # A severer fate only raises budgets, so each successor starts from the one before.
        cdef amount* successor = successors
        copy_state(successor, layer.given.data(), stride)
        for fate in range(fates):
            if fate:
                successor += 2 * stride
                copy_state(successor, successor - 2 * stride, stride)
                raise_all(successor, layer.given.data() + (fate - is_empty_set) * stride, stride)
                for i in range(live_count):  # the new member, raised by one level
                    self.frontier.advance(layer, live[i], own[live[i]], fate - 1, successor)
            self.follow_raised(layer, eased, fate, scratch, successor)
            if any_above(successor, after.rest.data(), stride):
                return  # it fails with a member raised, whatever follows
            memset(<void*>(successor + stride), 0, stride * sizeof(amount))
            if is_empty_set and not fate:
                if step + 1 < self.children.size():
                    outcomes[0] = label(successor, 2 * stride)
            else:
                outcomes[fate] = follow_own(layer, own, live, live_count, fate, successor)


cdef inline bint any_can_cross(const Layer* layer, const amount* own, const int* live,
                               size_t count) noexcept nogil:
    """A member has to cross the cut, and leave some of its budget."""
    cdef size_t i
    cdef int move
    for i in range(count):
        if own[live[i]] > layer.capacities[layer.capacities.size() - 1]:
            for move in range(layer.first_move[live[i]], layer.first_move[live[i] + 1]):
                if layer.moves[move].crosses:
                    return True
    return False


cdef inline uint64_t follow_own(const Layer* layer, const amount* own, const int* live,
                                size_t count, size_t fate, amount* eased) noexcept nogil:
    """Fill in the successor's `own`, which follows its `eased`, and say what it comes to."""
    cdef const Layer* after = layer + 1
    cdef amount* kept = eased + after.stride
    cdef amount budget
    cdef bint is_alive = False
    cdef Move move
    cdef size_t i
    cdef int at
    for i in range(count):
        check(own[live[i]] > 0, "a live colouring has a budget")
        for at in range(layer.first_move[live[i]], layer.first_move[live[i] + 1]):
            move = layer.moves[at]
            budget = left_of(own[live[i]], cost_of(layer, move, fate))
            if budget > after.rest[move.after]:
                return EMPTY_SET  # it fails as it stands, so no further member is needed
            if budget > eased[move.after]:
                raise_to(kept + move.after, budget)
                is_alive = True
    return label(eased, 2 * after.stride) if is_alive else 0
