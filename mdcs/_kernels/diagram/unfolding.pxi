# The states that a sweep reaches, layer by layer, and which follows which.
#
# Threads first compute the successors of a batch of states, and then each looks up those whose
# hash falls in its own shard. No table is shared while it changes, so there are no locks. Only two
# layers of states are held; what stays is `children`. A subclass says what a state is.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport power_of_two, prefetch
from mdcs._kernels.common.checked cimport check
from mdcs._kernels.common.worker cimport Tickets, Worker, draw, poll
from mdcs._kernels.diagram.zdd cimport MOST_NODES, TERMINALS

cdef enum:
    BATCH_BYTES = 1 << 20
    STATES_PER_TICKET = 64
    LOOK_AHEAD = 16
    SHORT_STATE_BYTES = 256

cdef cppclass Shard:
    vector[amount] states
    vector[uint64_t] slots  # half of the hash, and the state's number plus 1
    size_t count
    char padding[64]  # or two threads would write to one cache line

cdef cppclass Scratch:  # one thread's
    vector[int] live  # a list of colourings
    vector[int] raised  # another: of those above the layer's base, or of their rows in `steps`
    size_t raised_count


cdef class Unfolding(Worker):
    cdef Frontier frontier
    cdef size_t vectors  # of budgets, in a state
    # By step: for each state and fate, a terminal, or TERMINALS plus the next state's number.
    cdef vector[vector[uint32_t]] children
    cdef size_t threads
    cdef vector[Shard] shards  # one a thread for the even layers, then for the odd
    cdef Tickets tickets
    # The batch: a successor for each state and fate.
    cdef vector[amount] successors
    cdef vector[uint64_t] hashes  # or a terminal
    # For each fate, colouring and budget of the step in hand, the state that follows; or empty.
    cdef vector[amount] steps
    cdef size_t steps_a_fate
    cdef readonly size_t step, state_count

    def __init__(self, Frontier frontier, size_t vectors):
        Worker.__init__(self, frontier.run)
        self.frontier, self.vectors = frontier, vectors
        self.threads = frontier.barrier.parties
        self.tickets = Tickets()
        self.children.resize(frontier.layers.size() - 1)
        self.shards.resize(2 * self.threads)
        cdef amount nothing = 0
        self.shards[0].states = frontier.layers[0].base
        self.shards[0].states.resize(vectors * frontier.layers[0].stride, nothing)
        self.shards[0].count = 1

    cdef int plan(self, size_t step, size_t width, size_t thread) except -1 nogil:
        """Called by all the threads before a layer of this many states is expanded."""
        return 0

    cdef void expand(self, size_t step, size_t number, amount* successors, uint64_t* outcomes,
                     Scratch* scratch) noexcept nogil:
        """For each fate, write a terminal, or a state and its `label`. Outcomes start as 0."""

    def unfold(self, size_t thread):
        cdef size_t step, i, width, batch, start, fates, length
        cdef Shard* own
        cdef Scratch scratch
        scratch.raised.resize(self.frontier.widest + 1)
        scratch.live.resize(self.frontier.widest + 1)
        with nogil:
            for step in range(self.children.size()):
                fates = self.frontier.layers[step].capacities.size()
                length = self.vectors * self.frontier.layers[step + 1].stride
                batch = max(BATCH_BYTES // (fates * length * sizeof(amount)), 4 * self.threads)
                # State i is number i // threads of shard i % threads, so a few numbers are unused.
                width = 0
                for i in range(self.threads):
                    width = max(width, self.shard(step, i).count * self.threads)
                if width > MOST_NODES // 2:
                    raise MemoryError
                self.plan(step, width, thread)
                own = self.shard(step + 1, thread)
                own.states.clear()
                own.count = 0
                own.slots.assign(power_of_two(3 * width // self.threads), 0)
                if thread == 0:
                    self.step, self.state_count = step, self.state_count + width
                    self.children[step].resize(fates * width)
                    self.successors.resize(fates * min(batch, width) * length)
                    self.hashes.resize(fates * min(batch, width))
                    self.tabulate(step, width)
                self.frontier.barrier.wait(self)
                start = 0
                while start < width:
                    self.expand_batch(step, start, min(start + batch, width), &scratch)
                    self.frontier.barrier.wait(self)
                    self.tickets.issued.store(0)
                    self.settle(step, thread, start * fates, min(start + batch, width) * fates)
                    self.frontier.barrier.wait(self)
                    start += batch

    @cython.final
    cdef int tabulate(self, size_t step, size_t width) except -1 nogil:
        """Where states are short and many, looking a step up beats the branches of `advance`."""
        cdef const Layer* layer = &self.frontier.layers[step]
        cdef size_t fate, row, rows = self.frontier.budget_of_row.size(), stride = layer[1].stride
        cdef amount nothing = 0
        self.steps.clear()
        if (self.frontier.demand > BUDGET_ROWS or stride * sizeof(amount) > SHORT_STATE_BYTES
                or width < layer.size * rows):
            return 0
        self.steps_a_fate = layer.size * rows * stride
        self.steps.resize(layer.capacities.size() * self.steps_a_fate, nothing)
        for fate in range(layer.capacities.size()):
            for row in range(layer.size * rows):
                self.frontier.advance(layer, row // rows, self.frontier.budget_of_row[row % rows],
                                      fate, &self.steps[fate * self.steps_a_fate + row * stride])
        return 0

    @cython.final
    cdef inline void find_raised(self, const Layer* layer, const amount* state,
                                 Scratch* scratch) noexcept nogil:
        """Only these budgets need following. What follows from the base is in `given`."""
        cdef int* raised = scratch.raised.data()
        cdef size_t i, rows = self.frontier.budget_of_row.size(), stride = layer[1].stride
        cdef size_t count = differences(state, layer.base.data(), layer.stride, raised)
        scratch.raised_count = count
        for i in range(0 if self.steps.empty() else count):
            check(state[raised[i]] > layer.base[raised[i]], "a state holds its layer's base")
            raised[i] = <int>((raised[i] * rows + <int64_t>state[raised[i]]) * stride)

    @cython.final
    cdef inline void follow_raised(self, const Layer* layer, const amount* state, size_t fate,
                                   Scratch* scratch, amount* successor) noexcept nogil:
        cdef const int* raised = scratch.raised.data()
        cdef size_t i
        if self.steps.empty():
            for i in range(scratch.raised_count):
                self.frontier.advance(layer, raised[i], state[raised[i]], fate, successor)
        else:
            raise_by_rows(successor, &self.steps[fate * self.steps_a_fate], raised,
                          scratch.raised_count, layer[1].stride)

    @cython.final
    cdef inline Shard* shard(self, size_t step, size_t thread) noexcept nogil:
        return &self.shards[step % 2 * self.threads + thread]

    @cython.final
    cdef inline const amount* state(self, size_t step, size_t number) noexcept nogil:
        """NULL for a number that is not in use."""
        cdef uint32_t place = <uint32_t>number // <uint32_t>self.threads
        cdef Shard* shard = self.shard(step, number - place * self.threads)
        if place >= shard.count:
            return NULL
        return &shard.states[place * self.vectors * self.frontier.layers[step].stride]

    @cython.final
    cdef int expand_batch(self, size_t step, size_t start, size_t end,
                          Scratch* scratch) except -1 nogil:
        cdef size_t fates = self.frontier.layers[step].capacities.size()
        cdef size_t length = self.vectors * self.frontier.layers[step + 1].stride
        cdef size_t share = min(<size_t>STATES_PER_TICKET, 1 + (end - start) // 16)
        cdef size_t i, at, first = start + share * draw(self.tickets)
        while first < end:
            poll(self)
            for at in range((first - start) * fates, (min(first + share, end) - start) * fates):
                self.hashes[at] = 0
            for i in range(first, min(first + share, end)):
                at = (i - start) * fates
                self.expand(step, i, &self.successors[at * length], &self.hashes[at], scratch)
            first = start + share * draw(self.tickets)
        return 0

    @cython.final
    cdef int settle(self, size_t step, size_t thread, size_t start, size_t end) except -1 nogil:
        """Give this shard's successors their numbers."""
        cdef size_t length = self.vectors * self.frontier.layers[step + 1].stride
        cdef size_t at, i, number, count = 0
        cdef Shard* own = self.shard(step + 1, thread)
        cdef uint32_t* children = &self.children[step][start]
        cdef const uint64_t* hashes = self.hashes.data()
        cdef vector[uint32_t] ours
        ours.resize(end - start + 1)
        for at in range(end - start):  # with no branch; `children` starts as 0, so 0 is no one's
            ours[count] = <uint32_t>at
            number = (hashes[at] >> 16 & 0xFFFF) * self.threads >> 16
            count += (hashes[at] != 0) & (number == thread)
        for i in range(count):
            if i + LOOK_AHEAD < count:
                at = ours[i + LOOK_AHEAD]
                prefetch(&own.slots[hashes[at] >> 32 & own.slots.size() - 1])
                prefetch(&self.successors[at * length])
                prefetch(&self.successors[at * length + length - 1])
            at = ours[i]
            if hashes[at] < TERMINALS:
                children[at] = <uint32_t>hashes[at]
                continue
            number = number_in(own, &self.successors[at * length], length, hashes[at])
            children[at] = <uint32_t>(TERMINALS + number * self.threads + thread)
        return 0


cdef inline uint64_t label(const amount* state, size_t length) noexcept nogil:
    """A hash that is never a terminal."""
    return hash_of(state, length) | TERMINALS


cdef inline size_t number_in(Shard* shard, const amount* state, size_t length,
                             uint64_t mixed) except? 0 nogil:
    cdef uint64_t tag = mixed >> 32
    cdef size_t number, mask = shard.slots.size() - 1, slot = tag & mask
    while shard.slots[slot]:
        number = <uint32_t>shard.slots[slot] - 1
        if shard.slots[slot] >> 32 == tag:
            if memcmp(&shard.states[number * length], state, length * sizeof(amount)) == 0:
                return number
        slot = (slot + 1) & mask
    number = shard.count
    shard.count += 1
    shard.slots[slot] = tag << 32 | number + 1
    shard.states.insert(shard.states.end(), state, state + length)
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
