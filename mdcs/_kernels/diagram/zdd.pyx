"""A family of sets as a zero-suppressed diagram: counted without listing, and listed by order."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport has, mix, power_of_two, word, words_for
from mdcs._kernels.common.worker cimport Worker, poll


@cython.final
cdef class Zdd:
    def __init__(self, event_of):
        self.event_of = event_of
        self.nodes.resize(TERMINALS, Node(len(event_of), NO_SET, NO_SET))

    def __len__(self):
        return self.nodes.size()

    cdef int add_step(self, vector[uint32_t]& children, size_t fates, uint32_t level,
                      vector[uint32_t]& below, Worker worker) except -1 nogil:
        """Use up a layer's children, and replace `below`, the node of each state, with its own.

        A state becomes a chain of nodes from `level` on, one for each fate but the first. Each
        leads past the rest of the chain, so no set has two levels of one component.
        """
        cdef size_t i, slot, fate, width = children.size() // fates, taken
        cdef vector[uint32_t] nodes, slots, here
        cdef Node node
        nodes.swap(children)
        for i in range(nodes.size()):
            if nodes[i] >= TERMINALS:
                nodes[i] = below[nodes[i] - TERMINALS]
        for i in range(width):
            here.push_back(nodes[i * fates])
        for fate in reversed(range(<size_t>1, fates)):
            poll(worker)
            taken = 0
            for i in range(width):
                taken += nodes[i * fates + fate] != NO_SET
            if self.nodes.size() + taken > MOST_NODES:
                raise MemoryError
            slots.assign(power_of_two(2 * taken), 0)
            for i in range(width):
                node = Node(<uint32_t>(level + fate - 1), here[i], nodes[i * fates + fate])
                if node.high == NO_SET:
                    continue
                slot = mix(node.low, node.high) & slots.size() - 1
                while slots[slot] and (self.nodes[slots[slot]].low != node.low
                                       or self.nodes[slots[slot]].high != node.high):
                    slot = (slot + 1) & slots.size() - 1
                if not slots[slot]:
                    slots[slot] = <uint32_t>self.nodes.size()
                    self.nodes.push_back(node)
                here[i] = slots[slot]
        below.swap(here)
        return 0

    cdef int finish(self, uint32_t root) except -1:
        """Note the sizes of each node's sets, so that listing meets no dead end."""
        self.root = root
        cdef vector[uint32_t] largest
        cdef size_t n
        cdef int i
        cdef Node node
        cdef word carry
        with nogil:
            largest.resize(self.nodes.size())
            for n in range(TERMINALS, self.nodes.size()):
                largest[n] = max(largest[self.nodes[n].low], largest[self.nodes[n].high] + 1)
            self.width = words_for(largest[self.root] + 1)
            self.orders.resize(self.nodes.size() * self.width)
            self.orders[EMPTY_SET * self.width] = 1
            for n in range(TERMINALS, self.nodes.size()):
                node, carry = self.nodes[n], 0
                for i in range(self.width):
                    self.orders[n * self.width + i] = (
                        self.orders[<size_t>node.low * self.width + i]
                        | self.orders[<size_t>node.high * self.width + i] << 1 | carry)
                    carry = self.orders[<size_t>node.high * self.width + i] >> 63
        return 0

    def export(self):
        """The root, and the level, low and high of each node below it, numbered afresh from 2."""
        cdef vector[uint32_t] number
        cdef size_t n
        cdef Node node
        number.resize(self.nodes.size())
        number[self.root] = True
        for n in reversed(range(<size_t>TERMINALS, self.nodes.size())):
            if number[n]:
                number[self.nodes[n].low] = number[self.nodes[n].high] = True
        number[NO_SET], number[EMPTY_SET] = NO_SET, EMPTY_SET
        nodes = []
        for n in range(TERMINALS, self.nodes.size()):
            if number[n]:
                node, number[n] = self.nodes[n], TERMINALS + len(nodes)
                nodes.append((node.level, number[node.low], number[node.high]))
        return number[self.root], nodes

    @staticmethod
    def of(event_of, uint32_t root, nodes):
        """The reverse of `export`, for nodes that are known to be in order and in range."""
        cdef Zdd zdd = Zdd(event_of)
        for level, low, high in nodes:
            zdd.nodes.push_back(Node(level, low, high))
        zdd.finish(root)
        return zdd

    def largest_order(self):
        cdef const word* orders = &self.orders[<size_t>self.root * self.width]
        return max([order for order in range(64 * self.width) if has(orders, order)], default=0)

    def rough_count(self):
        """The number of sets as a float, which may be infinite."""
        cdef vector[double] count
        cdef size_t n
        with nogil:
            count.resize(self.nodes.size())
            count[EMPTY_SET] = 1
            for n in range(TERMINALS, self.nodes.size()):
                count[n] = count[self.nodes[n].low] + count[self.nodes[n].high]
        return count[self.root]

    def count_by_order(self, int max_order, uint64_t modulus, run):
        """The number of sets of each order from 0 up, modulo a number below 2**63."""
        cdef Worker worker = Worker(run)
        cdef vector[uint64_t] counts, fewer, result  # for each node: of this order, and the last
        cdef uint64_t total
        cdef size_t n
        with nogil:
            counts.resize(self.nodes.size())
            fewer.resize(self.nodes.size())
            while <int>result.size() <= max_order:
                poll(worker)
                counts.swap(fewer)
                counts[EMPTY_SET] = result.empty()
                for n in range(TERMINALS, self.nodes.size()):
                    total = counts[self.nodes[n].low] + fewer[self.nodes[n].high]
                    counts[n] = total - modulus if total >= modulus else total
                result.push_back(counts[self.root])
        return result


@cython.final
cdef class Gatherer:
    """Makes a diagram of listed sets."""

    cdef Zdd zdd
    cdef uint32_t root
    cdef vector[unordered_map[uint64_t, uint32_t]] known  # by level: the node of two children
    cdef unordered_map[uint64_t, uint32_t] unions

    def __init__(self, event_of):
        self.zdd = Zdd(event_of)
        self.known.resize(len(event_of))

    def add(self, const int[::1] rows, size_t order):
        """Rows of levels, each in increasing order. The rows are sorted too."""
        cdef uint32_t fresh
        with nogil:
            fresh = self.tree(&rows[0], rows.shape[0] // order, order, 0)
            self.root = self.united(self.root, fresh)
            self.unions.clear()

    def result(self):
        self.zdd.finish(self.root)
        return self.zdd

    cdef long long tree(self, const int* rows, size_t count, size_t order,
                        size_t depth) except -1 nogil:
        """The node for what follows the first `depth` members, which these rows share."""
        if depth == order:
            return EMPTY_SET
        cdef uint32_t result = NO_SET
        cdef size_t start = count
        cdef int level
        while count:
            level = rows[(count - 1) * order + depth]
            while start and rows[(start - 1) * order + depth] == level:
                start -= 1
            result = self.node(level, result,
                               self.tree(rows + start * order, count - start, order, depth + 1))
            count = start
        return result

    cdef long long united(self, uint32_t one, uint32_t other) except -1 nogil:
        if one == NO_SET or other == NO_SET or one == other:
            return max(one, other)
        cdef uint64_t key = <uint64_t>one << 32 | other
        if self.unions.count(key):
            return self.unions[key]
        cdef Node a = self.zdd.nodes[one], b = self.zdd.nodes[other]
        cdef uint32_t result
        if a.level < b.level:
            result = self.node(a.level, self.united(a.low, other), a.high)
        elif b.level < a.level:
            result = self.node(b.level, self.united(one, b.low), b.high)
        else:
            result = self.node(a.level, self.united(a.low, b.low), self.united(a.high, b.high))
        self.unions[key] = result
        return result

    cdef long long node(self, uint32_t level, uint32_t low, uint32_t high) except -1 nogil:
        cdef uint32_t* number = &self.known[level][<uint64_t>low << 32 | high]
        if not number[0]:
            if self.zdd.nodes.size() >= MOST_NODES:
                raise MemoryError
            number[0] = <uint32_t>self.zdd.nodes.size()
            self.zdd.nodes.push_back(Node(level, low, high))
        return number[0]


@cython.final
cdef class Lister:
    """The sets of one order, in the lexicographic order of their levels. It meets no dead end."""

    cdef Zdd zdd
    cdef int order, depth
    cdef vector[uint32_t] pending  # for each place in the set: where the search goes on
    cdef vector[int] members

    def __init__(self, Zdd zdd, int order):
        self.zdd, self.order = zdd, order
        self.pending.resize(order)
        self.members.resize(order)
        self.pending[0] = zdd.root

    def take(self, size_t most):
        """The bytes of up to `most` more rows."""
        result = bytearray(most * self.order * sizeof(int))
        cdef int* rows = <int*><char*>result
        cdef size_t count = 0
        cdef int i, depth = self.depth
        cdef Node node
        with nogil:
            while depth >= 0 and count < most:
                if not self.holds(self.pending[depth], self.order - depth):
                    depth -= 1
                    continue
                node = self.zdd.nodes[self.pending[depth]]
                self.pending[depth] = node.low
                if not self.holds(node.high, self.order - depth - 1):
                    continue
                self.members[depth] = self.zdd.event_of[node.level]
                if depth + 1 < self.order:
                    depth += 1
                    self.pending[depth] = node.high
                    continue
                for i in range(self.order):
                    rows[count * self.order + i] = self.members[i]
                count += 1
        self.depth = depth
        del result[count * self.order * sizeof(int):]
        return result

    cdef inline bint holds(self, size_t node, int order) noexcept nogil:
        return has(&self.zdd.orders[node * self.zdd.width], order)
