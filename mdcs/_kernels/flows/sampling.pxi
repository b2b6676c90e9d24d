# Random states from the branches of a `StateTree` that fail or are unexplored.
#
# The tree has settled the states in which nothing goes wrong, which are nearly all where failures
# are rare. So samples are spent on the rest alone. The two kinds of leaf are laid end to end, each
# as long as its probability, and points fall on them at random: a Poisson process, so the samples
# are independent. A sample keeps its leaf's decisions and draws the other events afresh.

from libc.math cimport log, log1p
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport poll


cdef extern from "<random>" namespace "std" nogil:
    cdef cppclass mt19937_64:  # the standard fixes its output, so a seed means the same everywhere
        void seed(uint64_t)
        uint64_t operator()()

cdef struct Tally:
    double spacing, next  # the mean distance between points, and that to the next
    size_t samples, failures
    double shortfall, squares, largest  # as shares of the demand


@cython.final
cdef class Sampler(StateTree):
    cdef mt19937_64 random
    cdef double rounding
    cdef vector[int] owner  # by event
    cdef vector[int] likeliest  # the events by falling probability
    cdef vector[int] drawn
    cdef vector[amount] sample_room, sample_limit
    cdef Tally[2] tallies  # of the unexplored leaves, and of the failing ones
    # Likewise: for each owner the shortfall that its repair removes, and then the squares of these.
    cdef vector[vector[double]] gains

    def __init__(self, network, q, double rounding, uint64_t seed, run):
        """The plain form rounds the demand up to a sum of capacities, by this share of itself."""
        StateTree.__init__(self, network, q, network.event_count, run)
        self.rounding = rounding
        self.random.seed(seed)
        self.owner = [owner for owner, chain in enumerate(network.chains) for _ in chain]
        self.likeliest = sorted(range(len(q)), key=q.__getitem__, reverse=True)
        self.gains.resize(2, [0.0] * 2 * len(network.chains))

    def sample(self, double least, spacings):
        """Add samples, and return for each kind of leaf the `Tally` and the gains so far."""
        for kind, spacing in enumerate(spacings):
            self.tallies[kind].spacing = spacing
            self.tallies[kind].next = -log(self.uniform()) * spacing
        self.explore(least)
        self.tallies[0].spacing = self.tallies[1].spacing = 0
        return [(self.tallies[kind], self.gains[kind]) for kind in range(2)]

    cdef inline double uniform(self) noexcept nogil:
        """Above 0, so that it has a logarithm."""
        return ((self.random() >> 11) + 1) / <double>(<uint64_t>1 << 53)

    cdef int reach_leaf(self, double chance, bint fails, size_t depth) except -1 nogil:
        cdef Tally* tally = &self.tallies[fails]
        if not tally.spacing:
            return 0
        tally.next -= chance
        while tally.next < 0:
            poll(self)
            self.take_sample(tally, self.gains[fails])
            self.go_back_to(depth)
            tally.next -= log(self.uniform()) * tally.spacing
        return 0

    cdef int take_sample(self, Tally* tally, vector[double]& gains) except -1 nogil:
        cdef size_t i
        cdef int owner
        cdef amount lost = 0
        self.draw()
        # The flow is that of the leaf's parent, so the leaf's own event is still to be applied.
        for i in range(self.happened.size() - 1, self.drawn.size()):
            lost += self.apply(self.drawn[i], True)
        tally.samples += 1
        if lost == 0:
            return 0
        cdef double share = self.shortfall(lost)
        tally.failures += 1
        tally.shortfall += share
        tally.squares += share * share
        tally.largest = max(tally.largest, share)
        if self.drawn.size() == 1:
            return 0  # what lone events cost is known exactly, and is added later
        cdef double gain
        self.sample_room = self.flow.room
        self.sample_limit = self.limit
        for i in range(self.drawn.size()):
            if self.is_first_of_its_owner(i):
                owner = self.owner[self.drawn[i]]
                gain = share - self.shortfall(lost - self.regained(owner, lost))
                gains[owner] += gain
                gains[gains.size() // 2 + owner] += gain * gain
        return 0

    cdef inline double shortfall(self, amount lost) noexcept nogil:
        if lost == 0:
            return 0
        return (share_of(lost, self.flow.demand) - self.rounding) / (1 - self.rounding)

    cdef int draw(self) except -1 nogil:
        """Skip ahead as if all events were as likely as this one, and then correct by thinning."""
        cdef size_t place = 0
        cdef double most, skipped
        cdef int event
        self.drawn = self.happened
        while place < self.likeliest.size() and self.q[self.likeliest[place]] > 0:
            most = self.q[self.likeliest[place]]
            skipped = log(self.uniform()) / log1p(-most) if most < 1 else 0
            if skipped >= self.likeliest.size() - place:
                break
            place += <size_t>skipped
            event = self.likeliest[place]
            if self.uniform() * most <= self.q[event] and not self.is_decided[event]:
                self.drawn.push_back(event)
            place += 1
        return 0

    cdef inline bint is_first_of_its_owner(self, size_t place) noexcept nogil:
        cdef size_t i
        for i in range(place):
            if self.owner[self.drawn[i]] == self.owner[self.drawn[place]]:
                return False
        return True

    cdef amount regained(self, int owner, amount lost) noexcept nogil:
        """What the flow gains if this owner's events are undone. It is left as it was."""
        cdef int event
        cdef Cap cap
        for event in self.drawn:
            if self.owner[event] == owner:
                for cap in self.flow.caps_of[event]:
                    self.set_limit(cap.half, self.flow.halves.capacity[cap.half])
        for event in self.drawn:  # a group may hold the same arcs down
            if self.owner[event] != owner:
                for cap in self.flow.caps_of[event]:
                    self.set_limit(cap.half, min(self.limit[cap.half], cap.capacity))
        lost = self.send(SOURCE, SINK, lost)
        self.flow.room = self.sample_room
        self.limit = self.sample_limit
        return lost


cdef inline double share_of(amount part, amount whole) noexcept nogil:
    while whole > <amount>(<int64_t>1 << 62):  # the widest integers convert only 64 bits
        part, whole = part // (1 << 8), whole // (1 << 8)
    return <double><int64_t>part / <double><int64_t>whole
