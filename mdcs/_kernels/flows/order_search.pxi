# The minimal d-cut-sets of one order, given all the smaller ones: branch and bound on flows.
#
# The bound. Cap at u each component that may still fail. If d + r·u then gets through, no r more
# failures suffice, since each takes at most u from any cut. If it does not, the minimum cut says
# whether to raise u, to lower it, or to branch on the cut's largest component: either it fails, or
# it is protected and loses its cap.
#
# Lifting. A bottleneck of arcs that will not fail holds the flow, and so u, down. Then the branch
# is on such an arc: either the cut crosses it, or it does not and its capacity can be unlimited.
# Where they are many, as a power grid's loads are, it is on the component with the most flow.
#
# The sides. Every member of a minimal set crosses the one cut that falls short. So a failed
# component's tail joins the sources and its head the sinks. The extra flow between them soon rules
# out a failure that is far from any bottleneck.

from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport Tickets, Worker, draw, poll

cdef enum:
    MOST_LIFTED = 14  # the branches on a bottleneck grow exponentially with its arcs

cdef enum Fate:
    OPEN
    PROTECTED
    FAILED


@cython.final
cdef class Searcher(Worker):
    """One thread's search. The threads share nothing but their tickets."""

    cdef Flow flow
    cdef amount demand, unlimited
    cdef vector[amount] limit  # by half-arc: its capacity as it counts now
    cdef vector[vector[amount]] saved_room, saved_limit  # by depth
    cdef size_t depth
    cdef vector[char] fate
    cdef vector[char] is_lifted  # by half-arc: the cuts that cross it have been explored
    cdef vector[int] lifted
    cdef vector[int] failed, spared, marked  # in the order of their decisions
    # The smaller sets: the last working member of one is protected, or D would contain it.
    cdef vector[vector[int]] known, known_with
    cdef vector[int] working
    # The minimum cut: its capacity that cannot fail, and the rest by increasing capacity.
    cdef amount fixed
    cdef amount certain  # the part of `fixed` between vertices that already have their sides
    cdef int undecided, largest_fixed  # of the other fixed half-arcs: how many, and the largest
    cdef vector[amount] open_capacity
    cdef int largest
    cdef vector[int] found
    cdef readonly bint more_may_exist
    cdef Tickets tickets
    cdef size_t ticket, subtrees, shared_depth

    def __init__(self, network, run):
        Worker.__init__(self, run)
        self.flow = Flow(network)
        self.demand = self.flow.demand
        self.limit.resize(self.flow.room.size())
        self.is_lifted.resize(self.limit.size())
        self.fate.resize(network.component_count, OPEN)
        self.known_with.resize(network.component_count)

    def learn(self, const int[::1] rows, int order):
        """Take note of sets of a finished order."""
        cdef size_t start, i
        for start in range(0, rows.shape[0], order):
            self.known.resize(self.known.size() + 1)
            for i in range(start, start + order):
                self.known.back().push_back(rows[i])
                self.known_with[rows[i]].push_back(<int>self.working.size())
            self.working.push_back(order)
            if order == 1:
                self.fate[rows[start]] = PROTECTED

    def search(self, int order, Tickets tickets):
        """Do this thread's share of one order."""
        self.tickets, self.subtrees, self.shared_depth = tickets, 0, 1 if order <= 3 else 2
        self.more_may_exist = False
        self.unlimited = self.demand * (order + 1)
        self.found.clear()
        with nogil:
            self.ticket = draw(tickets)
            self.restart(0)
            self.explore(order, 0, 0)

    def rows(self):
        """The bytes of the last order's sets. One can be found under two orientations."""
        return (<char*>self.found.data())[:self.found.size() * sizeof(int)]

    cdef int explore(self, int r, amount value, amount u) except -1 nogil:
        """Find the sets with r more failures. The flow has this value, under caps of u."""
        cdef amount wanted, ceiling = self.demand
        cdef size_t mark = self.spared.size(), lifted = self.lifted.size()
        cdef int component
        while True:
            poll(self)
            value += self.flow.augment(self.demand + u * r - value)
            if value >= self.demand + u * r:
                self.more_may_exist |= u > 0
                break
            self.read_cut()
            if self.certain >= self.demand:
                break
            wanted, component = self.sufficient_cap(r, u), self.largest
            if u < wanted <= ceiling:
                u = wanted if r else self.demand
                self.apply_cap(u)
                continue
            if 0 <= wanted < u:
                if not self.undecided:
                    u = ceiling = wanted
                    value = 0
                    self.restart(u)
                    continue
                if self.undecided <= MOST_LIFTED:
                    self.lift(self.largest_fixed, r, value, u)
                    continue
                if value < self.demand:
                    u = self.demand
                    self.apply_cap(u)
                    continue
                component = self.busiest(r, value - self.demand)
                self.more_may_exist |= component < 0
            if not r:
                self.found.insert(self.found.end(), self.failed.begin(), self.failed.end())
            if not r or component < 0:
                break
            self.try_failing(component, r, value, u)
            self.protect(component, u)
        self.release(mark)
        while self.lifted.size() > lifted:
            self.is_lifted[self.lifted.back()] = False
            self.lifted.pop_back()
        return 0

    cdef int busiest(self, int r, amount surplus) noexcept nogil:
        """The open component with the most flow, or -1 if any r of them carry just the surplus."""
        cdef int half, component, busiest = -1
        cdef amount carried, most = 0
        for half in range(<int>self.limit.size()):
            carried = self.limit[half] - self.flow.room[half]
            if carried > most:
                component = self.flow.halves.component[half]
                if component != NEVER_FAILS and self.fate[component] == OPEN:
                    most, busiest = carried, component
        return busiest if most * r > surplus else -1

    cdef int read_cut(self) except -1 nogil:
        cdef const int* first = self.flow.halves.first.data()
        cdef const int* heads = self.flow.halves.head.data()
        cdef const amount* capacity = self.flow.halves.capacity.data()
        cdef int i, vertex, half, component
        cdef amount most = 0, most_fixed = 0
        self.fixed = self.certain = 0
        self.largest = self.largest_fixed = -1
        self.undecided = 0
        self.open_capacity.clear()
        for i in range(self.flow.reached):
            vertex = self.flow.queue[i]
            for half in range(first[vertex], first[vertex + 1]):
                if self.flow.visited[heads[half]] == self.flow.visit:
                    continue
                component = self.flow.halves.component[half]
                if component == NEVER_FAILS or self.fate[component] != OPEN:
                    self.fixed += self.limit[half]
                    if self.flow.side[vertex] != INNER and self.flow.side[heads[half]] != INNER:
                        self.certain += self.limit[half]
                    elif self.limit[half] > 0:
                        self.undecided += 1
                        if self.limit[half] > most_fixed:
                            most_fixed, self.largest_fixed = self.limit[half], half
                elif capacity[half] > 0:
                    self.open_capacity.push_back(capacity[half])
                    if capacity[half] > most:
                        most, self.largest = capacity[half], component
        sort(self.open_capacity.begin(), self.open_capacity.end())
        return 0

    cdef amount sufficient_cap(self, int r, amount u) noexcept nogil:
        """The cap nearest to u under which this cut carries d + r·cap, or -1 if there is none.

        While k components are capped, the cut carries below + k·cap.
        """
        cdef int i, capped, count = <int>self.open_capacity.size()
        cdef amount below = self.fixed, lowest = -1, highest, none = -1
        if below >= self.demand:
            lowest = 0
        for i in range(max(count - r, 0)):
            capped = count - i
            if lowest < 0 and below + self.open_capacity[i] * (capped - r) >= self.demand:
                lowest = (self.demand - below + (capped - r - 1)) // (capped - r)
            below += self.open_capacity[i]
        if lowest < 0 or u < lowest:
            return lowest
        for i in range(max(count - r, 0), count + 1):
            capped = count - i
            if capped < r:
                highest = (below - self.demand) // (r - capped)
                if i == count or highest < self.open_capacity[i]:
                    return highest
            if i < count:
                below += self.open_capacity[i]
        return none

    cdef int try_failing(self, int component, int r, amount value, amount u) except -1 nogil:
        """Explore the component's failure, once for each way in which it can cross the cut."""
        cdef size_t spared = self.spared.size(), marked = self.marked.size()
        cdef int half, crossing
        cdef amount left
        for crossing in self.flow.halves_of[component]:
            if self.take_sides(component, crossing) and self.claim(self.failed.size() + 1):
                self.save()
                left = value
                for half in self.flow.halves_of[component]:
                    if half == crossing:
                        left -= self.limit[half] - self.flow.room[half]
                    elif half != self.flow.twin[crossing]:
                        left += self.limit[half] - self.flow.room[half]
                self.fail(component, r > 1, u)
                self.explore(r - 1, left, u)
                self.repair(component, r > 1)
                self.release(spared)
                self.restore()
            self.unplace(marked)
        return 0

    cdef int lift(self, int half, int r, amount value, amount u) except -1 nogil:
        """Explore the cuts that cross an arc which does not fail, and then rule them out."""
        cdef size_t marked = self.marked.size()
        if self.certain + self.limit[half] < self.demand and self.put_across(half):
            self.save()
            self.explore(r, value, u)
            self.restore()
        self.unplace(marked)
        self.is_lifted[half] = True
        self.lifted.push_back(half)
        self.set_limit(half, u)
        return 0

    cdef inline int save(self) except -1 nogil:
        if self.saved_room.size() == self.depth:
            self.saved_room.resize(self.depth + 1)
            self.saved_limit.resize(self.depth + 1)
        self.saved_room[self.depth] = self.flow.room
        self.saved_limit[self.depth] = self.limit
        self.depth += 1
        return 0

    cdef inline void restore(self) noexcept nogil:
        self.depth -= 1
        self.flow.room.swap(self.saved_room[self.depth])
        self.limit.swap(self.saved_limit[self.depth])

    cdef inline bint claim(self, size_t depth) noexcept nogil:
        if depth != self.shared_depth:
            return True
        self.subtrees += 1
        if self.subtrees - 1 > self.ticket:
            self.ticket = draw(self.tickets)
        return self.subtrees - 1 == self.ticket

    cdef bint take_sides(self, int component, int crossing) except -1 nogil:
        """Place the ends so that this arc crosses the cut, and the component's other runs back."""
        cdef int half
        for half in self.flow.halves_of[component]:
            if not self.put_across(half if half == crossing else self.flow.twin[half]):
                return False
        return True

    cdef bint put_across(self, int half) except -1 nogil:
        cdef int tail = self.flow.halves.head[self.flow.twin[half]]
        cdef int head = self.flow.halves.head[half]
        cdef size_t i = self.marked.size()
        if not (self.place(tail, SOURCE_SIDE) and self.place(head, SINK_SIDE)):
            return False
        while i < self.marked.size():
            if not self.connect(self.marked[i]):
                return False
            i += 1
        return True

    cdef bint connect(self, int vertex) except -1 nogil:
        """In a minimal cut the vertex has a path to its terminal. Follow that if it has one way."""
        cdef char side = self.flow.side[vertex]
        cdef int half, onward, other, way = -1
        for half in range(self.flow.halves.first[vertex], self.flow.halves.first[vertex + 1]):
            other = self.flow.halves.head[half]
            onward = self.flow.twin[half] if side == SOURCE_SIDE else half
            if self.flow.halves.capacity[onward] == 0:
                continue
            if self.flow.side[other] == side:
                return True
            if self.flow.side[other] == INNER:
                if 0 <= way != other:
                    return True
                way = other
        return way >= 0 and self.place(way, side)

    cdef inline bint place(self, int vertex, char side) except -1 nogil:
        if self.flow.side[vertex] == INNER:
            self.flow.side[vertex] = side
            self.marked.push_back(vertex)
            if side == SOURCE_SIDE:
                self.flow.sources.push_back(vertex)
        return self.flow.side[vertex] == side

    cdef inline void unplace(self, size_t marked) noexcept nogil:
        while self.marked.size() > marked:
            if self.flow.side[self.marked.back()] == SOURCE_SIDE:
                self.flow.sources.pop_back()
            self.flow.side[self.marked.back()] = INNER
            self.marked.pop_back()

    cdef int fail(self, int component, bint look_ahead, amount u) except -1 nogil:
        cdef int half, known, member
        self.fate[component] = FAILED
        self.failed.push_back(component)
        for half in self.flow.halves_of[component]:
            self.limit[half] = self.limit[self.flow.twin[half]] = 0
            self.flow.room[half] = self.flow.room[self.flow.twin[half]] = 0
        if look_ahead:
            for known in self.known_with[component]:
                self.working[known] -= 1
                if self.working[known] == 1:
                    for member in self.known[known]:
                        if self.fate[member] == OPEN:
                            self.protect(member, u)
        return 0

    cdef void repair(self, int component, bint look_ahead) noexcept nogil:
        cdef int known
        self.fate[component] = OPEN
        self.failed.pop_back()
        if look_ahead:
            for known in self.known_with[component]:
                self.working[known] += 1

    cdef inline int protect(self, int component, amount u) except -1 nogil:
        cdef int half
        self.fate[component] = PROTECTED
        self.spared.push_back(component)
        for half in self.flow.halves_of[component]:
            self.set_limit(half, u)
        return 0

    cdef inline void release(self, size_t mark) noexcept nogil:
        while self.spared.size() > mark:
            self.fate[self.spared.back()] = OPEN
            self.spared.pop_back()

    cdef void apply_cap(self, amount u) noexcept nogil:
        cdef int half
        for half in range(<int>self.limit.size()):
            self.set_limit(half, u)

    cdef void restart(self, amount u) noexcept nogil:
        """Empty the network, since its flow may not fit under lower caps."""
        self.apply_cap(u)
        self.flow.room = self.limit

    cdef inline void set_limit(self, int half, amount u) noexcept nogil:
        cdef int component = self.flow.halves.component[half]
        cdef amount limit = self.flow.halves.capacity[half]
        cdef char fate = PROTECTED if component == NEVER_FAILS else self.fate[component]
        if fate == OPEN:
            limit = min(limit, u)
        elif fate == FAILED:
            limit = 0
        elif limit == self.demand or self.is_lifted[half]:  # no cut through it can fall short
            limit = self.unlimited
        self.flow.room[half] = self.flow.room[half] + limit - self.limit[half]
        self.limit[half] = limit
