# Every minimal cut with polynomial delay: grow the source side while all that it borders on
# still reaches the sink (Provan and Shier, 1996).

from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport copy, has, lowest_bit, put, within, word, words_for
from mdcs._kernels.common.worker cimport Tickets, Worker, draw, poll

cdef enum:
    # Every thread walks the tree down to this depth, and each subtree there goes to one of them.
    SHARED_DEPTH = 7
    # The vertex sets kept for each depth.
    SIDE = 0
    BORDER = 1  # the heads of all arcs that leave a vertex of the side
    BARRED = 2  # the vertices promised to the sink's side
    SETS_PER_DEPTH = 3


@cython.final
cdef class CutList:
    """Cuts as bit sets of the components that can fail, with their whole capacities."""

    cdef int width
    cdef vector[word] members
    cdef vector[amount] capacity

    def __init__(self, int component_count):
        self.width = words_for(component_count)

    def __len__(self):
        return self.capacity.size()


@cython.final
cdef class CutGrower(Worker):
    cdef readonly CutList cuts
    cdef int width, vertex_count
    cdef amount demand
    cdef Arcs entering  # reversed, so that `head` is where an arc comes from
    cdef bint some_never_fail
    cdef vector[word] successors, predecessors, stack, sink_side, pending
    cdef Tickets tickets
    cdef size_t ticket, subtrees, most

    def __init__(self, network, bit_of, run):
        """`bit_of` gives each component's place in the bit sets."""
        Worker.__init__(self, run)
        self.cuts = CutList(network.component_count)
        self.vertex_count = network.vertex_count
        self.width = words_for(self.vertex_count)
        self.demand = to_amount(network.demand)
        self.successors.resize(<size_t>self.vertex_count * self.width)
        self.predecessors.resize(<size_t>self.vertex_count * self.width)
        arcs = []
        for tail, head, capacity, _, component in network.one_way_arcs():
            put(&self.successors[tail * self.width], head)
            put(&self.predecessors[head * self.width], tail)
            self.some_never_fail |= component == NEVER_FAILS
            arcs.append((head, tail, capacity, bit_of[component] if component >= 0 else component))
        self.entering = Arcs(self.vertex_count, sorted(arcs))
        self.stack.resize(<size_t>(self.vertex_count + 1) * SETS_PER_DEPTH * self.width)
        self.sink_side.resize(self.width)
        self.pending.resize(self.width)

    def grow(self, Tickets tickets, size_t most):
        """Find this thread's share of the cuts, or stop soon after it has `most`."""
        self.tickets, self.most = tickets, most
        with nogil:
            self.ticket = draw(tickets)
            put(&self.stack[BARRED * self.width], SINK)
            if self.take(self.stack.data(), SOURCE):
                self.branch(0)

    cdef int branch(self, int depth) except -1 nogil:
        cdef int width = self.width, i, vertex
        cdef word* here = &self.stack[<size_t>depth * SETS_PER_DEPTH * width]
        cdef word* below = here + SETS_PER_DEPTH * width
        cdef word undecided
        cdef amount fixed = 0
        poll(self)
        if self.cuts.capacity.size() > self.most or (depth == SHARED_DEPTH and not self.claim()):
            return 0
        if self.some_never_fail:
            for vertex in range(self.vertex_count):
                if has(here + BARRED * width, vertex):
                    fixed += self.fixed_into(vertex, here)
        for i in range(width):
            undecided = here[BORDER * width + i] & ~here[i] & ~here[BARRED * width + i]
            while undecided and fixed < self.demand:
                vertex = 64 * i + lowest_bit(undecided)
                undecided &= undecided - 1
                copy(below, here, SETS_PER_DEPTH * width)
                if self.take(below, vertex):
                    self.branch(depth + 1)
                put(here + BARRED * width, vertex)
                if self.some_never_fail:
                    fixed += self.fixed_into(vertex, here)
        if fixed < self.demand and (depth >= SHARED_DEPTH or self.claim()):
            self.record(here)
        return 0

    cdef inline bint claim(self) noexcept nogil:
        self.subtrees += 1
        if self.subtrees - 1 > self.ticket:
            self.ticket = draw(self.tickets)
        return self.subtrees - 1 == self.ticket

    cdef inline bint take(self, word* sets, int vertex) noexcept nogil:
        """Add a vertex to the side, with all that it cuts off. False if that takes a barred one."""
        cdef int width = self.width, i
        cdef word* sink_side = self.sink_side.data()
        cdef word* border = sets + BORDER * width
        cdef word* pending = self.pending.data()
        cdef word fresh
        put(sets, vertex)
        self.reach_back(sets)
        if not within(sets + BARRED * width, sink_side, width):
            return False
        while vertex >= 0:
            for i in range(width):
                border[i] |= self.successors[<size_t>vertex * width + i]
                fresh = border[i] & ~sink_side[i] & ~sets[i]
                sets[i] |= fresh
                pending[i] |= fresh
            vertex = pop(pending, width)
        return True

    cdef inline void reach_back(self, const word* side) noexcept nogil:
        """Find the vertices that reach the sink without passing through the side."""
        cdef int width = self.width, i, vertex = SINK
        cdef word* reached = self.sink_side.data()
        cdef word* pending = self.pending.data()
        cdef const word* predecessors = self.predecessors.data()
        cdef word fresh, layer, found
        if width == 1:  # most networks that have few enough cuts; registers make it 3 times faster
            found = layer = 1 << SINK
            while layer:
                fresh = 0
                while layer:
                    fresh |= predecessors[lowest_bit(layer)]
                    layer &= layer - 1
                layer = fresh & ~side[0] & ~found
                found |= layer
            reached[0] = found
            return
        for i in range(width):
            reached[i] = 0
        put(reached, SINK)
        while vertex >= 0:
            for i in range(width):
                fresh = predecessors[<size_t>vertex * width + i] & ~side[i] & ~reached[i]
                reached[i] |= fresh
                pending[i] |= fresh
            vertex = pop(pending, width)

    cdef inline amount fixed_into(self, int vertex, const word* side) noexcept nogil:
        cdef amount fixed = 0
        cdef int arc
        for arc in range(self.entering.first[vertex], self.entering.first[vertex + 1]):
            if self.entering.component[arc] == NEVER_FAILS and has(side, self.entering.head[arc]):
                fixed += self.entering.capacity[arc]
        return fixed

    cdef int record(self, const word* sets) except -1 nogil:
        cdef amount capacity = 0
        cdef int i, arc, vertex, component
        cdef unsigned int crosses
        cdef word outside
        cdef size_t start = self.cuts.members.size()
        for i in range(self.cuts.width):
            self.cuts.members.push_back(0)
        cdef word* members = &self.cuts.members[start]
        for i in range(self.width):
            outside = sets[BORDER * self.width + i] & ~sets[i]
            while outside:
                vertex = 64 * i + lowest_bit(outside)
                outside &= outside - 1
                for arc in range(self.entering.first[vertex], self.entering.first[vertex + 1]):
                    crosses = has(sets, self.entering.head[arc])
                    component = self.entering.component[arc]
                    capacity += self.entering.capacity[arc] * crosses
                    if component != NEVER_FAILS:
                        members[component >> 6] |= <word>crosses << (component & 63)
        self.cuts.capacity.push_back(capacity)
        return 0


cdef inline int pop(word* bits, int width) noexcept nogil:
    """Remove the lowest member and return it, or -1."""
    cdef int i, lowest
    for i in range(width):
        if bits[i]:
            lowest = lowest_bit(bits[i])
            bits[i] &= bits[i] - 1
            return 64 * i + lowest
    return -1


def by_capacity(list parts, Worker worker):
    """All the threads' cuts in one list, by increasing capacity. The parts are emptied."""
    cdef CutList part, merged = CutList(64 * (<CutList>parts[0]).width)
    cdef vector[pair[amount, size_t]] keys
    cdef vector[word] members
    cdef size_t i
    cdef int width = merged.width
    keys.reserve(sum(map(len, parts)))
    members.reserve(keys.capacity() * width)
    for part in parts:
        with nogil:
            for i in range(part.capacity.size()):
                keys.push_back(pair[amount, size_t](part.capacity[i], keys.size()))
            members.insert(members.end(), part.members.begin(), part.members.end())
            part.members.clear()
            part.members.shrink_to_fit()
            part.capacity.clear()
            part.capacity.shrink_to_fit()
    with nogil:
        sort_keys(keys.data(), keys.data() + keys.size(), worker)
        merged.capacity.resize(keys.size())
        merged.members.resize(members.size())
        for i in range(keys.size()):
            poll(worker)
            merged.capacity[i] = keys[i].first
            copy(&merged.members[i * width], &members[keys[i].second * width], width)
    return merged


cdef int sort_keys(pair[amount, size_t]* begin, pair[amount, size_t]* end,
                   Worker worker) except -1 nogil:
    """Bisect the range of capacities. Few are distinct, so this beats a comparison sort."""
    cdef pair[amount, size_t] key
    cdef size_t i, small = 0, count = end - begin
    if count < 32:
        sort(begin, end)
        return 0
    poll(worker)
    cdef amount low = begin.first, high = begin.first
    for i in range(count):
        low, high = min(low, begin[i].first), max(high, begin[i].first)
    if low == high:
        return 0
    cdef amount middle = (low + high) // 2
    for i in range(count):
        key = begin[i]
        begin[i] = begin[small]
        begin[small] = key
        small += key.first <= middle
    sort_keys(begin, begin + small, worker)
    return sort_keys(begin + small, end, worker)
