# A base flow that is only ever changed locally, under an undo log.
#
# A cut has the source OUTSIDE, and the sink or some loads INSIDE. Other vertices get sides as the
# search goes on. A cut's slack is its capacity less the demand, and for every cut that fits the
# sides so far,
#
#     slack = surplus + the room on its half-arcs + the supplies inside + the wants outside.
#
# No term after the surplus is negative, so a surplus proves something of all these cuts at once.
# Taking flow off an arc leaves a supply at its tail and a want at its head, and the want comes out
# of the surplus. Flow gathered from OUTSIDE or a supply, to INSIDE or a want, adds to it.

from libcpp.vector cimport vector

from mdcs._kernels.common.checked cimport CHECKED, check

cdef enum:
    FREE
    OUTSIDE
    INSIDE

cdef enum:
    NONE = -1
    GRACE = 8  # vertices that a search still looks at, once its tree is blocked
    LONGEST_FOLLOWED = 8  # by `connect`, or a long chain would be walked once for each link


cdef struct Half:  # one direction of an arc
    int tail, twin
    amount capacity
    amount flow  # the negative of its twin's
    amount floor  # the least that an event may yet leave of it, or `unlimited` if none threatens it


cdef struct OldAmount:
    amount* place
    amount value


cdef struct OldNumber:
    int* place
    int value


cdef struct Mark:  # a moment that the flow can be taken back to
    size_t amounts, numbers, roots, risen
    amount surplus


cdef inline amount room_under(const Half* half, amount cap) noexcept nogil:
    """What it can still take, if no event is to find more than `cap` to take away."""
    return min(half.capacity, half.floor + cap) - half.flow


@cython.final
cdef class LocalFlow:
    cdef vector[Half] halves  # those into vertex v are first[v] to first[v + 1]
    cdef vector[int] first
    cdef vector[int] own  # by the half-arc of a `Flow`: its number here, or NONE at a dropped sink
    cdef vector[char] exists  # by half-arc: whether it has capacity in the intact network
    cdef bint drops_sink
    cdef vector[int] side
    cdef vector[amount] excess  # of a FREE vertex: a supply if positive, and a want if negative
    cdef amount surplus, demand, unlimited
    cdef vector[int] roots  # the vertices that have been put INSIDE or given a want
    cdef vector[int] risen  # the half-arcs that have been given more than the base flow
    cdef vector[OldAmount] old_amounts
    cdef vector[OldNumber] old_numbers
    # The last search: the first `reached` vertices of `region` are marked with `visit`, and each
    # has the half-arc that leads on towards a root.
    cdef vector[int] region, onward
    cdef vector[size_t] visited
    cdef size_t visit
    cdef int reached

    def __init__(self, BaseFlow base):
        cdef Flow network = base.network
        cdef int vertex, half, inward, count = network.vertex_count
        cdef Half each
        self.demand, self.surplus = network.demand, base.spare
        # More than is ever gathered, and small enough for the sums that the kernels are chosen for.
        self.unlimited = network.demand * <int>(network.room.size() + 1)
        self.drops_sink = base.drops_sink
        self.own.resize(network.room.size(), NONE)
        for vertex in range(count):
            self.first.push_back(<int>self.halves.size())
            for half in range(network.halves.first[vertex], network.halves.first[vertex + 1]):
                inward = network.twin[half]
                each.tail, each.twin, each.floor = network.halves.head[half], half, self.unlimited
                each.capacity, each.flow = network.halves.capacity[inward], base.carried[inward]
                if not (base.drops_sink and (vertex == SINK or each.tail == SINK)):
                    self.own[inward] = <int>self.halves.size()
                    self.halves.push_back(each)
                    self.exists.push_back(each.capacity > 0)
        self.first.push_back(<int>self.halves.size())
        for half in range(<int>self.halves.size()):
            self.halves[half].twin = self.own[self.halves[half].twin]
        self.side.resize(count, FREE)
        self.excess.resize(count, <amount>0)
        self.region.resize(count)
        self.onward.resize(count)
        self.visited.resize(count)
        self.place(SOURCE, OUTSIDE)
        if not base.drops_sink:
            self.place(SINK, INSIDE)

    cdef inline int set_amount(self, amount* place, amount value) except -1 nogil:
        cdef OldAmount old
        old.place, old.value = place, place[0]
        self.old_amounts.push_back(old)
        place[0] = value
        return 0

    cdef inline int set_number(self, int* place, int value) except -1 nogil:
        cdef OldNumber old
        old.place, old.value = place, place[0]
        self.old_numbers.push_back(old)
        place[0] = value
        return 0

    cdef inline Mark mark(self) noexcept nogil:
        cdef Mark now
        now.amounts, now.numbers = self.old_amounts.size(), self.old_numbers.size()
        now.roots, now.risen, now.surplus = self.roots.size(), self.risen.size(), self.surplus
        return now

    cdef inline void undo(self, Mark then) noexcept nogil:
        while self.old_amounts.size() > then.amounts:
            self.old_amounts.back().place[0] = self.old_amounts.back().value
            self.old_amounts.pop_back()
        while self.old_numbers.size() > then.numbers:
            self.old_numbers.back().place[0] = self.old_numbers.back().value
            self.old_numbers.pop_back()
        while self.roots.size() > then.roots:
            self.roots.pop_back()
        while self.risen.size() > then.risen:
            self.risen.pop_back()
        self.surplus = then.surplus

    cdef inline int head(self, int half) noexcept nogil:
        return self.halves[self.halves[half].twin].tail

    cdef inline bint is_in_region(self, int vertex) noexcept nogil:
        return self.visited[vertex] == self.visit or self.side[vertex] == INSIDE

    cdef inline bint is_across(self, int half) noexcept nogil:
        return self.side[self.halves[half].tail] == OUTSIDE and self.side[self.head(half)] == INSIDE

    cdef inline bint may_cross(self, int half) noexcept nogil:
        return self.side[self.halves[half].tail] != INSIDE and self.side[self.head(half)] != OUTSIDE

    cdef inline bint put_across(self, int half) except -1 nogil:
        """Keep to the cuts that this half-arc crosses. False if there is none."""
        cdef int tail = self.halves[half].tail, head = self.head(half)
        if not (self.place(tail, OUTSIDE) and self.place(head, INSIDE)):
            return False
        return self.drops_sink or (self.connect(tail) and self.connect(head))

    cdef bint connect(self, int vertex) except -1 nogil:
        """An end of an arc in a minimal cut has a path to its terminal, on its own side.

        Follow that path while it has only one way to go. False if it has none.
        """
        cdef int side = self.side[vertex], half, other, way, _step
        for _step in range(LONGEST_FOLLOWED):
            if vertex == SOURCE or vertex == SINK:
                break
            way = NONE
            for half in range(self.first[vertex], self.first[vertex + 1]):
                other = self.halves[half].tail
                if not self.exists[half if side == OUTSIDE else self.halves[half].twin]:
                    continue
                if self.side[other] == side:
                    return True
                if self.side[other] == FREE:
                    if way != NONE and way != other:
                        return True
                    way = other
            if way == NONE:
                return False
            self.place(way, side)
            vertex = way
        return True

    cdef bint place(self, int vertex, int side) except -1 nogil:
        if self.side[vertex] != FREE:
            return self.side[vertex] == side
        cdef amount excess = self.excess[vertex]
        if excess != 0:
            self.add_excess(vertex, -excess)
        self.set_number(&self.side[vertex], side)
        if side == INSIDE:
            self.surplus += excess
            self.roots.push_back(vertex)
        return True

    cdef int add_excess(self, int vertex, amount more) except -1 nogil:
        cdef amount before = self.excess[vertex], after = before + more, zero = 0
        if self.side[vertex] == INSIDE:
            self.surplus += more
        elif self.side[vertex] == FREE:
            self.set_amount(&self.excess[vertex], after)
            self.surplus += min(after, zero) - min(before, zero)
            if after < zero <= before:
                self.roots.push_back(vertex)
        return 0

    cdef int lower(self, int half, amount capacity) except -1 nogil:
        """Cap a half-arc, and take off the flow that no longer fits."""
        cdef Half* arc = &self.halves[half]
        cdef amount lost = arc.flow - capacity
        if capacity >= arc.capacity or arc.capacity == self.unlimited:
            return 0
        self.set_amount(&arc.capacity, capacity)
        if lost > 0:
            self.carry(arc, -lost)
            self.add_excess(arc.tail, lost)
            self.add_excess(self.head(half), -lost)
        return 0

    cdef inline int lift(self, int half) except -1 nogil:
        """Keep to the cuts that this half-arc does not cross, by making the others unlimited."""
        self.set_amount(&self.halves[half].capacity, self.unlimited)
        self.set_amount(&self.halves[half].floor, self.unlimited)
        return 0

    cdef inline int carry(self, Half* arc, amount more) except -1 nogil:
        self.set_amount(&arc.flow, arc.flow + more)
        self.set_amount(&self.halves[arc.twin].flow, -arc.flow)
        return 0

    cdef bint gather(self, amount goal, amount cap) except -1 nogil:
        """Raise the surplus to the goal. If that fails, `region` is the inside of a minimum cut."""
        cdef amount before
        while self.surplus < goal:
            before = self.surplus
            self.sweep(goal, cap)
            if self.surplus == before:
                if CHECKED:
                    self.check_region(cap)
                return False
        return True

    cdef inline int sweep(self, amount goal, amount cap) except -1 nogil:
        """One breadth-first search backwards from the roots, so that near supplies come first."""
        cdef const Half* halves = self.halves.data()
        cdef const int* first = self.first.data()
        cdef const int* side = self.side.data()
        cdef size_t* visited = self.visited.data()
        cdef int* region = self.region.data()
        cdef int* onward = self.onward.data()
        cdef int vertex, half, tail, done = 0, reached = 0, stop = <int>self.region.size()
        self.visit += 1
        cdef size_t visit = self.visit
        for vertex in self.roots:
            if visited[vertex] != visit and (side[vertex] == INSIDE or self.excess[vertex] < 0):
                visited[vertex], onward[vertex], region[reached] = visit, NONE, vertex
                reached += 1
        while done < reached and done < stop:
            vertex = region[done]
            done += 1
            if self.excess[vertex] > 0:
                self.push(vertex, onward[vertex], goal, cap)
                if self.surplus >= goal:
                    return 0
                if self.excess[vertex] > 0:  # the tree is blocked, as below
                    stop = min(stop, done + GRACE)
            for half in range(first[vertex], first[vertex + 1]):
                tail = halves[half].tail
                if visited[tail] == visit or room_under(&halves[half], cap) <= 0:
                    continue
                if side[tail] == FREE:
                    visited[tail], onward[tail], region[reached] = visit, half, tail
                    reached += 1
                if side[tail] != OUTSIDE:
                    continue
                self.push(tail, half, goal, cap)
                if self.surplus >= goal:
                    return 0
                # Room that is left here means that the tree is blocked nearer to its root. A new
                # tree then finds more than the rest of this one would.
                if room_under(&halves[half], cap) > 0:
                    stop = min(stop, done + GRACE)
        self.reached = reached
        return 0

    cdef int push(self, int start, int first_half, amount goal, amount cap) except -1 nogil:
        """Send all that fits along the search's tree, from a supply or from OUTSIDE to a root."""
        cdef amount step = goal - self.surplus
        cdef int half = first_half, root = start
        if self.side[start] == FREE:
            step = min(step, self.excess[start])
        while half != NONE and step > 0:
            step = min(step, room_under(&self.halves[half], cap))
            root = self.head(half)
            half = self.onward[root]
        if self.side[root] == FREE:
            step = min(step, -self.excess[root])
        if step <= 0:
            return 0
        half = first_half
        while half != NONE:
            self.carry(&self.halves[half], step)
            self.risen.push_back(half)
            half = self.onward[self.head(half)]
        self.add_excess(start, -step)
        self.add_excess(root, step)
        return 0

    cdef void check_region(self, amount cap) noexcept nogil:
        cdef int i, vertex, half
        for i in range(self.reached):
            vertex = self.region[i]
            check(self.side[vertex] != OUTSIDE, "a minimum cut fits the sides")
            check(self.excess[vertex] <= 0, "no supply is left inside a minimum cut")
            for half in range(self.first[vertex], self.first[vertex + 1]):
                check(room_under(&self.halves[half], cap) >= 0, "the flow fits under the cap")
                if not self.is_in_region(self.halves[half].tail):
                    check(room_under(&self.halves[half], cap) == 0, "a minimum cut is full")
