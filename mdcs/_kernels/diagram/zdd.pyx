"""A family of sets as a zero-suppressed diagram: counted without listing, and listed by order."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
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
