"""The minimal solutions of a monotone diagram, as a zero-suppressed one (Rauzy, 1993).

A minimal solution either leaves the top component out, or takes it in and would not do without.
Threads take the nodes of one level at a time, and share a table of nodes that needs no locks.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libcpp.atomic cimport atomic, memory_order_acquire, memory_order_release
from libcpp.vector cimport vector

from mdcs._kernels.diagram.bdd cimport MOST_NODES, TERMINALS, Bdd, Node
from mdcs._kernels.common.bits cimport mix, power_of_two, prefer_huge_pages, prefetch
from mdcs._kernels.common.worker cimport Barrier, Tickets, Worker, draw, poll
from mdcs._kernels.diagram.zdd cimport EMPTY_SET, NO_SET, Zdd

cdef enum:
    BLOCK = 256  # threads take nodes, and numbers for new ones, this many at a time
    FULL = 0x7FFFFFFF  # in place of a node: the table has to grow first

cdef struct Hand:  # what a thread keeps to itself
    Node* nodes
    uint32_t next_node, end_node


@cython.final
cdef class Minimiser(Worker):
    cdef Bdd bdd
    cdef vector[uint32_t] minimal  # for each node of the BDD
    cdef Node* nodes
    cdef atomic[uint32_t]* slots
    # Differences worked out before. The place and the removed family together give the other
    # family, so an entry fits one word, which no thread can see half written.
    cdef atomic[uint64_t]* memos
    cdef size_t capacity  # of `nodes` and `memos`; there are twice as many slots
    cdef Tickets tickets, blocks
    cdef Barrier barrier
    cdef atomic[int] is_full
    cdef readonly size_t done

    def __init__(self, Bdd bdd):
        Worker.__init__(self, bdd.run)
        self.bdd = bdd
        self.tickets, self.blocks, self.barrier = Tickets(), Tickets(), Barrier(bdd.run.jobs)
        self.minimal.resize(bdd.nodes.size(), FULL)
        self.minimal[0], self.minimal[1] = NO_SET, EMPTY_SET
        self.allot(power_of_two(2 * bdd.nodes.size() + 2 * BLOCK * self.barrier.parties))
        self.nodes[0], self.nodes[1] = bdd.nodes[0], bdd.nodes[1]
        draw(self.blocks)

    def __dealloc__(self):
        free(self.nodes)
        free(self.slots)
        free(self.memos)

    def minimise(self, size_t thread):
        cdef Hand hand = Hand(self.nodes, 0, 0)
        cdef size_t start = TERMINALS, end, count = self.bdd.nodes.size()
        cdef bint must_grow
        with nogil:
            while start < count:
                end = start
                while end < count and self.bdd.nodes[end].level == self.bdd.nodes[start].level:
                    end += 1
                self.take_share(&hand, start, end)
                self.barrier.wait(self)
                must_grow = self.is_full.load()
                self.tickets.issued.store(0)
                if must_grow:
                    self.grow(&hand, thread)
                else:
                    start = self.done = end
                self.barrier.wait(self)

    def result(self, component_of):
        """The nodes that the root reaches, numbered in an order that no thread has influenced."""
        cdef Zdd zdd = Zdd(component_of)
        cdef vector[uint32_t] number
        with nogil:
            number.resize(min(self.capacity, BLOCK * draw(self.blocks)))
            number[EMPTY_SET] = EMPTY_SET
            zdd.nodes.reserve(number.size())
            zdd.nodes.insert(zdd.nodes.end(), self.nodes, self.nodes + 2)
            zdd.root = self.copy(self.minimal[self.bdd.root], number.data(), zdd.nodes)
        zdd.find_orders()
        return zdd

    cdef int take_share(self, Hand* hand, size_t start, size_t end) except -1 nogil:
        cdef size_t i, first = start + BLOCK * draw(self.tickets)
        cdef const Node* nodes = self.bdd.nodes.data()
        cdef uint32_t* minimal = self.minimal.data()
        cdef uint32_t low, high
        while first < end:
            for i in range(first, min(first + BLOCK, end)):
                poll(self)
                if i + 4 < end:
                    prefetch(hand.nodes + minimal[nodes[i + 4].low])
                    prefetch(hand.nodes + minimal[nodes[i + 4].high])
                if minimal[i] == FULL:
                    # What suffices without the component is minimal there too, as the function
                    # is monotone. So a plain difference removes it.
                    low = minimal[nodes[i].low]
                    high = self.difference(hand, minimal[nodes[i].high], low)
                    minimal[i] = self.node(hand, nodes[i].level, low, high)
                    if minimal[i] == FULL:
                        return 0
            first = start + BLOCK * draw(self.tickets)
        return 0

    cdef uint32_t difference(self, Hand* hand, uint32_t family, uint32_t removed) noexcept nogil:
        if family == NO_SET:
            return NO_SET
        cdef Node ours = hand.nodes[family]
        while hand.nodes[removed].level < ours.level:
            removed = hand.nodes[removed].low
        if removed == NO_SET:
            return family
        if removed == family:
            return NO_SET
        cdef atomic[uint64_t]* memo = self.memos + (family + mix(0, removed) & self.capacity - 1)
        cdef uint64_t known = memo.load(memory_order_acquire)
        if known >> 32 == removed:
            return <uint32_t>known
        cdef Node theirs = hand.nodes[removed]
        cdef uint32_t low, high = ours.high, result = family
        if ours.level < theirs.level:
            low = self.difference(hand, ours.low, removed)
        else:
            prefetch(hand.nodes + ours.high)
            prefetch(hand.nodes + theirs.high)
            low = self.difference(hand, ours.low, theirs.low)
            if low != FULL:
                high = self.difference(hand, ours.high, theirs.high)
        if low != ours.low or high != ours.high:
            result = self.node(hand, ours.level, low, high)
        if result != FULL:
            memo.store(<uint64_t>removed << 32 | result, memory_order_release)
        return result

    cdef inline uint32_t node(self, Hand* hand, uint32_t level, uint32_t low,
                              uint32_t high) noexcept nogil:
        if low == FULL or high == FULL:
            return FULL
        if high == NO_SET:
            return low
        cdef size_t block
        if hand.next_node == hand.end_node:
            block = draw(self.blocks)
            if BLOCK * (block + 1) > self.capacity:
                self.is_full.store(1)
                return FULL
            hand.next_node, hand.end_node = BLOCK * block, BLOCK * (block + 1)
        hand.nodes[hand.next_node] = Node(level, low, high)
        cdef uint32_t number = self.enter(self.slots, hand.next_node)
        hand.next_node += number == hand.next_node
        return number

    cdef inline uint32_t enter(self, atomic[uint32_t]* slots, uint32_t number) noexcept nogil:
        """Enter a node in the table, unless its equal is there. Returns the one that is."""
        cdef Node node = self.nodes[number]
        cdef size_t mask = 2 * self.capacity - 1
        cdef size_t slot = (mix(node.low, node.high) + node.level) & mask
        cdef uint32_t other
        while True:
            other = slots[slot].load(memory_order_acquire)
            if not other and slots[slot].compare_exchange_strong(other, number):
                return number
            if (self.nodes[other].low == node.low and self.nodes[other].high == node.high
                    and self.nodes[other].level == node.level):
                return other
            slot = (slot + 1) & mask

    cdef int grow(self, Hand* hand, size_t thread) except -1 nogil:
        """Double the tables. All threads come here together."""
        cdef size_t number, used = self.capacity
        while hand.next_node < hand.end_node:  # numbers that were taken but not used
            self.nodes[hand.next_node].high = NO_SET
            hand.next_node += 1
        self.barrier.wait(self)
        if thread == 0:
            self.allot(2 * used)
            self.blocks.issued.store(used // BLOCK)
            self.is_full.store(0)
        self.barrier.wait(self)
        hand.nodes = self.nodes
        for number in range(BLOCK + (used - BLOCK) * thread // self.barrier.parties,
                            BLOCK + (used - BLOCK) * (thread + 1) // self.barrier.parties):
            poll(self)
            if self.nodes[number].high != NO_SET:
                self.enter(self.slots, <uint32_t>number)
        return 0

    cdef int allot(self, size_t capacity) except -1 nogil:
        cdef void* nodes = NULL
        if capacity <= MOST_NODES:
            nodes = realloc(self.nodes, capacity * sizeof(Node))
        if nodes:
            self.nodes, self.capacity = <Node*>nodes, capacity
            free(self.slots)
            self.slots = <atomic[uint32_t]*>calloc(2 * capacity, sizeof(uint32_t))
            free(self.memos)
            self.memos = <atomic[uint64_t]*>calloc(capacity, sizeof(uint64_t))
        if not nodes or not self.slots or not self.memos:
            raise MemoryError
        prefer_huge_pages(self.nodes, capacity * sizeof(Node))
        prefer_huge_pages(self.slots, 2 * capacity * sizeof(uint32_t))
        prefer_huge_pages(self.memos, capacity * sizeof(uint64_t))
        return 0

    cdef uint32_t copy(self, uint32_t old, uint32_t* number, vector[Node]& nodes) except? 0 nogil:
        if old == NO_SET or number[old]:
            return number[old]
        poll(self)
        cdef Node node = self.nodes[old]
        prefetch(self.nodes + node.high)
        prefetch(number + node.high)
        node.low = self.copy(node.low, number, nodes)
        node.high = self.copy(node.high, number, nodes)
        number[old] = <uint32_t>nodes.size()
        nodes.push_back(node)
        return number[old]
