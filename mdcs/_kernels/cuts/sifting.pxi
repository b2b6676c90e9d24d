# Algorithms 1 and 2, with Condition 3 answered before a candidate is generated.
#
# Condition 3 holds exactly when D contains no set found so far. So the part of the cut that stays
# up must hit every found set inside the cut, within a capacity below d. The index supplies those
# sets. It is frozen while threads work on a batch of cuts, so the batch's own cuts are compared
# pairwise as in the paper. So are the few cuts that gave a great many sets.
#
# Bits are numbered by increasing capacity.

from libcpp.vector cimport vector

from mdcs._kernels.common.bits cimport copy, flip, lowest_bit, size_of, size_outside, word
from mdcs._kernels.cuts.set_index cimport SetIndex
from mdcs._kernels.common.worker cimport Barrier, Tickets, Worker, draw, poll

cdef enum:
    PROLIFIC = 256  # from this many sets, one comparison with their cut is the cheaper test
    MOST_PROLIFIC = 1024  # which keeps the pairwise part from growing quadratically
    LARGEST_BATCH = 256
    TICKETS_PER_BATCH = 64


@cython.final
cdef class Findings:
    """What the threads share: the cuts, and what earlier batches have obtained from them."""

    cdef CutList cuts
    cdef SetIndex index
    cdef vector[size_t] prolific
    cdef vector[amount] capacity  # by bit
    cdef amount demand
    cdef int max_order
    cdef int enough  # any this many components carry the demand
    cdef Tickets tickets
    cdef Barrier barrier
    cdef readonly size_t sifted

    def __init__(self, CutList cuts, capacities, demand, int max_order, int threads):
        self.tickets, self.barrier = Tickets(), Barrier(threads)
        self.cuts, self.max_order = cuts, max_order
        self.index = SetIndex(cuts.width)
        self.demand = to_amount(demand)
        self.enough = 1
        for capacity in capacities:
            self.capacity.push_back(to_amount(capacity))
            demand -= capacity
            self.enough += demand > 0


@cython.final
cdef class Sifter(Worker):
    """One thread's work on batches of cuts, and the sets that it has found."""

    cdef Findings findings
    cdef int width, max_order
    cdef amount demand
    cdef const amount* capacity
    cdef vector[vector[word]] by_order
    cdef vector[word] fresh  # this batch's sets; those of fresh_cuts[i] end at fresh_ends[i]
    cdef vector[size_t] fresh_cuts, fresh_ends
    # The cut in hand.
    cdef size_t k, batch_start
    cdef vector[word] failed  # D
    cdef vector[word] doomed  # for each depth: what must fail, since its staying up has been tried
    cdef vector[word] inside  # found sets inside the cut; each depth appends those not yet hit
    cdef vector[int] undecided
    cdef vector[amount] capacity_from  # of undecided[i:]
    cdef bint rivals_known
    cdef vector[word] rival_members
    cdef vector[amount] rival_need

    def __init__(self, Findings findings, run):
        Worker.__init__(self, run)
        self.findings = findings
        self.width, self.max_order = findings.cuts.width, findings.max_order
        self.demand, self.capacity = findings.demand, findings.capacity.data()
        cdef size_t count = findings.capacity.size()
        self.by_order.resize(count + 1)
        # The spare words keep two threads' busiest data off one cache line.
        self.failed.resize(self.width + 16)
        self.doomed.resize((count + 2) * self.width + 16)
        self.undecided.resize(count + 32)
        self.capacity_from.resize(count + 16)

    def sift(self, int thread):
        """Work through all the batches, in step with the other threads."""
        cdef size_t k, first, size, end, stride, count = self.findings.cuts.capacity.size()
        cdef int turn
        with nogil:
            while self.batch_start < count:
                # The first cuts give the small sets that prune the most, so batches start small.
                size = min(1 + self.batch_start // 2, <size_t>LARGEST_BATCH)
                end = min(self.batch_start + size, count)
                stride = 1 + size // TICKETS_PER_BATCH
                first = self.batch_start + stride * draw(self.findings.tickets)
                while first < end:
                    for k in range(first, min(first + stride, end)):
                        self.sift_cut(k)
                    first = self.batch_start + stride * draw(self.findings.tickets)
                for turn in range(self.findings.barrier.parties):
                    self.findings.barrier.wait(self)
                    if turn == thread:
                        self.publish()
                        self.findings.tickets.issued.store(0)
                self.findings.barrier.wait(self)
                self.batch_start = self.findings.sifted = end

    def counts(self):
        return {
            order: self.by_order[order].size() // self.width
            for order in range(self.by_order.size())
            if self.by_order[order].size()
        }

    def masks(self, int order):
        """The sets of one order, as the bytes of their bit sets."""
        return (<char*>self.by_order[order].data())[:self.by_order[order].size() * sizeof(word)]

    def rows(self, int order, const int[::1] component_of):
        """The sets of one order, as the bytes of rows of components."""
        cdef size_t i, filled = 0
        cdef word bits
        result = bytearray(self.by_order[order].size() // self.width * order * sizeof(int))
        cdef int* rows = <int*><char*>result
        for i in range(self.by_order[order].size()):
            bits = self.by_order[order][i]
            while bits:
                rows[filled] = component_of[i % self.width * 64 + lowest_bit(bits)]
                bits &= bits - 1
                filled += 1
        return result

    cdef int publish(self) except -1 nogil:
        """Add this batch's sets to what the threads share."""
        cdef size_t i, end, at = 0
        cdef vector[size_t]* prolific = &self.findings.prolific
        for i in range(self.fresh_cuts.size()):
            end = self.fresh_ends[i]
            if end - at >= <size_t>PROLIFIC * self.width and prolific.size() < MOST_PROLIFIC:
                prolific.push_back(self.fresh_cuts[i])
                at = end
            while at < end:
                poll(self)
                self.findings.index.add(&self.fresh[at])
                at += self.width
        self.fresh.clear()
        self.fresh_cuts.clear()
        self.fresh_ends.clear()
        return 0

    cdef int sift_cut(self, size_t k) except -1 nogil:
        cdef const word* cut = &self.findings.cuts.members[k * self.width]
        cdef size_t before = self.fresh.size()
        self.k, self.rivals_known = k, False
        copy(self.failed.data(), cut, self.width)
        cdef size_t used = self.findings.index.subsets(cut, self.inside)
        self.hit(0, used, self.findings.cuts.capacity[k] - self.phi(cut, NULL), 0)
        if self.fresh.size() > before:
            self.fresh_cuts.push_back(k)
            self.fresh_ends.push_back(self.fresh.size())
        return 0

    cdef int hit(self, size_t start, size_t end, amount kept, int depth) except -1 nogil:
        """Keep a component of each found set in inside[start:end], in every way."""
        cdef int width = self.width, i, bit, choices, fewest = 1 << 30
        cdef word* doomed = &self.doomed[<size_t>depth * width]
        cdef word* below = doomed + width
        cdef size_t at, chosen = start, unhit
        cdef word options, mask
        poll(self)
        if start == end:
            return self.generate(kept, doomed)
        if self.inside.size() < 2 * end - start:
            self.inside.resize(4 * end)
        cdef word* inside = self.inside.data()
        at = start
        while at < end and fewest > 1:
            choices = size_outside(inside + at, doomed, width)
            if choices < fewest:
                fewest, chosen = choices, at
            at += width
        copy(below, doomed, width)
        for i in range(width):
            options = self.inside[chosen + i] & ~doomed[i]
            while options:
                bit = 64 * i + lowest_bit(options)
                if kept + self.capacity[bit] >= self.demand:
                    return 0
                mask = options & (~options + 1)
                options ^= mask
                inside, at, unhit = self.inside.data(), start, end
                while at < end:
                    copy(inside + unhit, inside + at, width)
                    unhit += 0 if inside[at + i] & mask else width
                    at += width
                self.failed[i] ^= mask
                self.hit(end, unhit, kept + self.capacity[bit], depth + 1)
                self.failed[i] ^= mask
                below[i] |= mask
        return 0

    cdef int generate(self, amount kept, const word* doomed) except -1 nogil:
        """Share the undecided components out between D and the part that stays up."""
        cdef int i, count = 0, doomed_count = size_of(doomed, self.width)
        cdef amount smallest = self.demand  # φ(μ) among the doomed
        cdef word bits
        if doomed_count > self.max_order:
            return 0
        for i in range(self.width):
            if doomed[i]:
                smallest = min(smallest, self.capacity[64 * i + lowest_bit(doomed[i])])
            bits = self.failed[i] & ~doomed[i]
            while bits:
                self.undecided[count] = 64 * i + lowest_bit(bits)
                bits &= bits - 1
                count += 1
        self.capacity_from[count] = 0
        for i in reversed(range(count)):
            self.capacity_from[i] = self.capacity_from[i + 1] + self.capacity[self.undecided[i]]
        cdef amount whole = kept + self.capacity_from[0]
        if whole >= self.demand * 2:
            return self.algorithm_2(0, count, kept, smallest, doomed_count)
        for i in range(count):
            flip(self.failed.data(), self.undecided[i])
        self.algorithm_1(count, whole, kept, smallest, doomed_count)
        for i in range(count):
            flip(self.failed.data(), self.undecided[i])
        return 0

    cdef int algorithm_1(self, int count, amount left, amount passed_over, amount smallest,
                         int size) except -1 nogil:
        """Fail more of undecided[:count], by decreasing capacity, until under d is left."""
        cdef int i, bit
        if left < self.demand:  # Lemma 4.1; the doomed may be smaller than the last one added
            return self.offer() if left + smallest >= self.demand else 0
        poll(self)
        if size == self.max_order:
            return 0
        for i in reversed(range(count)):
            bit = self.undecided[i]
            flip(self.failed.data(), bit)
            self.algorithm_1(i, left - self.capacity[bit], passed_over, smallest, size + 1)
            flip(self.failed.data(), bit)
            passed_over += self.capacity[bit]
            if passed_over >= self.demand:  # Lemma 4.2
                break
        return 0

    cdef int algorithm_2(self, int start, int count, amount kept, amount smallest,
                         int size) except -1 nogil:
        """Keep more of undecided[start:count], by increasing capacity, until none fits."""
        cdef int i, bit
        if start == count or kept + self.capacity[self.undecided[start]] >= self.demand:
            return self.offer() if kept + smallest >= self.demand else 0  # Lemma 5.1
        poll(self)
        for i in range(start, count):
            bit = self.undecided[i]
            if kept + self.capacity[bit] >= self.demand:  # Lemma 5.3
                break
            if kept + self.capacity_from[i] + smallest < self.demand or size > self.max_order:
                break
            flip(self.failed.data(), bit)
            self.algorithm_2(i + 1, count, kept + self.capacity[bit], smallest, size)
            flip(self.failed.data(), bit)
            smallest = min(smallest, self.capacity[bit])
            size += 1
        return 0

    cdef inline int offer(self) except -1 nogil:
        """Keep the candidate unless a cut that the index does not cover breaks Condition 3."""
        cdef int width = self.width, i, order = size_of(self.failed.data(), self.width)
        cdef size_t j
        if order > self.max_order:
            return 0
        if not self.rivals_known:
            self.find_rivals()
        cdef word* rivals = self.rival_members.data()
        cdef amount* need = self.rival_need.data()
        for j in range(self.rival_need.size()):
            if self.phi(rivals + j * width, self.failed.data()) < need[j]:
                # The next candidate is much like this one, so try this rival first.
                need[0], need[j] = need[j], need[0]
                for i in range(width):
                    rivals[i], rivals[j * width + i] = rivals[j * width + i], rivals[i]
                return 0
        for i in range(width):
            self.fresh.push_back(self.failed[i])
            self.by_order[order].push_back(self.failed[i])
        return 0

    cdef int find_rivals(self) except -1 nogil:
        cdef const word* cuts = self.findings.cuts.members.data()
        cdef const word* cut = cuts + self.k * self.width
        cdef int width = self.width, enough = self.findings.enough
        cdef size_t j
        self.rivals_known = True
        self.rival_members.clear()
        self.rival_need.clear()
        for j in self.findings.prolific:
            self.add_rival(j, cut)
        for j in range(self.batch_start, self.k):
            if size_outside(cuts + j * width, cut, width) < enough:
                self.add_rival(j, cut)
        return 0

    cdef int add_rival(self, size_t j, const word* cut) except -1 nogil:
        cdef const word* rival = &self.findings.cuts.members[j * self.width]
        cdef int i
        cdef amount outside = self.phi(rival, cut)
        if outside < self.demand:
            outside += self.findings.cuts.capacity[j] - self.phi(rival, NULL)
        if outside < self.demand:  # Lemma 3.4
            self.rival_need.push_back(self.demand - outside)
            for i in range(self.width):
                self.rival_members.push_back(rival[i] & cut[i])
        return 0

    cdef inline amount phi(self, const word* members, const word* without) noexcept nogil:
        cdef amount total = 0
        cdef word bits
        cdef int i
        for i in range(self.width):
            bits = members[i] & ~without[i] if without else members[i]
            while bits:
                total += self.capacity[64 * i + lowest_bit(bits)]
                bits &= bits - 1
        return total
