# The frontier's states, level by level, as an unreduced decision diagram.
#
# Threads first compute the successors of a batch of states, and then each looks up those whose
# hash falls in its own shard. No table is shared while it changes, so there are no locks.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memcpy
from libcpp.vector cimport vector

from mdcs._kernels.diagram.bdd cimport CARRIES, FAILS, TERMINALS, Bdd
from mdcs._kernels.common.bits cimport power_of_two, prefetch
from mdcs._kernels.common.worker cimport Tickets, Worker, draw, poll

cdef enum:
    BATCH_BYTES = 1 << 20
    STATES_PER_TICKET = 64
    LOOK_AHEAD = 16
    UNDECIDED = 2

cdef cppclass Shard:
    vector[amount] states
    vector[int] failures  # the fewest with which each state is reached
    vector[uint64_t] slots  # half of the hash, and the state's number plus 1
    char padding[64]


@cython.final
cdef class Unfolding(Worker):
    cdef Frontier frontier
    cdef readonly Bdd bdd
    cdef int max_order
    cdef size_t threads
    cdef vector[Shard] shards  # one a thread for the even levels, then for the odd
    cdef Tickets tickets
    # The batch: two successors for each state.
    cdef vector[amount] successors
    cdef vector[uint64_t] hashes  # or a terminal
    cdef readonly size_t step, state_count

    def __init__(self, Frontier frontier, int max_order):
        """States that take more than `max_order` failures to reach are not followed."""
        Worker.__init__(self, frontier.run)
        self.frontier, self.max_order = frontier, max_order
        self.threads = frontier.barrier.parties
        self.tickets = Tickets()
        self.bdd = Bdd(frontier.levels.size() - 1, frontier.run)
        self.shards.resize(2 * self.threads)
        self.shards[0].states.resize(frontier.levels[0].stride, frontier.demand)
        self.shards[0].failures.push_back(0)

    def unfold(self, size_t thread):
        cdef size_t step, i, width, batch, start, stride
        cdef Shard* now
        cdef Shard* own
        with nogil:
            for step in range(self.frontier.levels.size() - 1):
                now = &self.shards[step % 2 * self.threads]
                own = &self.shards[(step + 1) % 2 * self.threads + thread]
                stride = self.frontier.levels[step + 1].stride
                batch = max(BATCH_BYTES // (2 * stride * sizeof(amount)), 4 * self.threads)
                # State i is number i // threads of shard i % threads, so a few numbers are unused.
                width = 0
                for i in range(self.threads):
                    width = max(width, now[i].failures.size() * self.threads)
                own.states.clear()
                own.failures.clear()
                own.slots.assign(power_of_two(3 * width // self.threads), 0)
                if thread == 0:
                    self.step, self.state_count = step, self.state_count + width
                    self.bdd.open_level(step, width)
                    self.successors.resize(2 * min(batch, width) * stride)
                    self.hashes.resize(2 * min(batch, width))
                self.frontier.barrier.wait(self)
                start = 0
                while start < width:
                    self.expand(step, now, start, min(start + batch, width))
                    self.frontier.barrier.wait(self)
                    self.tickets.issued.store(0)
                    self.settle(step, now, own, thread, start, min(start + batch, width))
                    self.frontier.barrier.wait(self)
                    start += batch

    cdef int expand(self, size_t step, const Shard* now, size_t start, size_t end) except -1 nogil:
        cdef const Level* level = &self.frontier.levels[step]
        cdef const Level* after = level + 1
        cdef size_t share = min(<size_t>STATES_PER_TICKET, 1 + (end - start) // 16)
        cdef size_t i, at, number, first = start + share * draw(self.tickets)
        cdef const Shard* shard
        cdef amount* successor
        cdef int fate
        while first < end:
            poll(self)
            for i in range(first, min(first + share, end)):
                shard, number = now + i % self.threads, i // self.threads
                for fate in range(2):
                    at = 2 * (i - start) + fate
                    self.hashes[at] = CARRIES
                    if number >= shard.failures.size():
                        continue
                    if shard.failures[number] + fate <= self.max_order:
                        successor = &self.successors[at * after.stride]
                        self.frontier.advance(after, &shard.states[number * level.stride], fate,
                                              successor)
                        self.hashes[at] = self.outcome(after, successor)
            first = start + share * draw(self.tickets)
        return 0

    cdef inline uint64_t outcome(self, const Level* level, const amount* state) noexcept nogil:
        """A terminal if the rest cannot matter, or else the state's hash."""
        cdef const amount* rest = &self.frontier.rest[level.start]
        cdef amount surplus = 0
        cdef uint64_t piece, mixed = 0
        cdef size_t i
        for i in range(level.stride):
            surplus = max(surplus, <amount>(state[i] - rest[i]))
        if surplus > 0:
            return FAILS
        if level == &self.frontier.levels.back():
            return CARRIES
        for i in range(level.stride * sizeof(amount) // 8):
            memcpy(&piece, <const char*>state + 8 * i, 8)
            mixed = (mixed ^ mixed >> 29 ^ piece) * 0x9E3779B97F4A7C15ULL
        return (mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15ULL | UNDECIDED

    cdef int settle(self, size_t step, const Shard* now, Shard* own, size_t thread, size_t start,
                    size_t end) except -1 nogil:
        """Give this shard's successors their numbers."""
        cdef size_t stride = self.frontier.levels[step + 1].stride
        cdef size_t at, i, number, parent, count = 0
        cdef uint32_t* children = &self.bdd.children[step][2 * start]
        cdef const uint64_t* hashes = self.hashes.data()
        cdef vector[uint32_t] ours
        cdef int failures
        ours.resize(2 * (end - start) + 1)
        for at in range(2 * (end - start)):
            ours[count] = <uint32_t>at
            count += (hashes[at] >> 8 & 0xFFFF) * self.threads >> 16 == thread
        for i in range(count):
            if i + LOOK_AHEAD < count:
                prefetch(&own.slots[hashes[ours[i + LOOK_AHEAD]] >> 32 & own.slots.size() - 1])
            at = ours[i]
            if hashes[at] < TERMINALS:
                children[at] = <uint32_t>hashes[at]
                continue
            number = self.number_of(own, &self.successors[at * stride], stride, hashes[at])
            parent = start + at // 2
            failures = now[parent % self.threads].failures[parent // self.threads] + at % 2
            own.failures[number] = min(own.failures[number], failures)
            children[at] = <uint32_t>(TERMINALS + number * self.threads + thread)
        return 0

    cdef inline size_t number_of(self, Shard* shard, const amount* state, size_t stride,
                                 uint64_t mixed) except? 0 nogil:
        cdef uint64_t tag = mixed >> 32
        cdef size_t number, mask = shard.slots.size() - 1, slot = tag & mask
        while shard.slots[slot]:
            number = <uint32_t>shard.slots[slot] - 1
            if shard.slots[slot] >> 32 == tag:
                if memcmp(&shard.states[number * stride], state, stride * sizeof(amount)) == 0:
                    return number
            slot = (slot + 1) & mask
        number = shard.failures.size()
        shard.slots[slot] = tag << 32 | number + 1
        shard.states.insert(shard.states.end(), state, state + stride)
        shard.failures.push_back(self.max_order)
        if 4 * number > 3 * mask:
            grow(shard.slots)
        return number


cdef int grow(vector[uint64_t]& slots) except -1 nogil:
    cdef vector[uint64_t] larger
    larger.resize(2 * slots.size())
    cdef size_t slot, mask = larger.size() - 1
    cdef uint64_t entry
    for entry in slots:
        if entry:
            slot = entry >> 32 & mask
            while larger[slot]:
                slot = (slot + 1) & mask
            larger[slot] = entry
    slots.swap(larger)
    return 0
