# The minimal d-cut-sets of one order, given all the smaller ones: branch and bound on a local flow.
#
# Every member of a minimal set lowers a half-arc that crosses the one cut which falls short. So a
# branch takes a threat, puts its half-arc across, lets the event happen, and afterwards closes it.
#
# 1. Busiest first. Threats are tried by falling exposure, so each later member takes at most `cap`
#    from the flow, where `cap` is the first one's exposure. A small line asks a small question.
# 2. The bound. With r events to go, gather a surplus of r·cap while no open threat gets more than
#    `cap` to take. If it comes, no r events suffice. If not, the minimum cut says what to do next.
# 3. Lifting. A tight cut that r events cannot break is not the short one, which must then miss one
#    of its half-arcs. That is local but can be exponential, so it has an allowance.
# 4. Scanning. One of r fatal events takes more than surplus / r. Go through those as in 1.

from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from mdcs._kernels.common.checked cimport check
from mdcs._kernels.common.worker cimport Tickets, Worker, draw, poll

cdef enum:
    LIFTS_PER_THREAT = 2
    LIFTS_IN_A_TRANSFER = 3000
    DEEPEST_LIFT = 5000  # each is a level of recursion

ctypedef pair[amount, int] Ranked  # a negated amount, so that sorting puts the largest first


cdef struct CutSummary:  # of a minimum cut under a cap
    amount slack  # with no cap
    amount certain  # the capacity that every cut within the sides keeps, whatever happens
    # Where some load may go unserved, a short cut can be several regions that each lack a part of
    # that. This is whether the region can lack anything, and so be one of them.
    bint may_add_up
    int capped  # how many half-arcs the cap holds back
    int most_capped  # the threat behind the one that it holds back most


@cython.final
cdef class Searcher(Worker):
    """One thread's search. The threads share nothing but their base flow and their tickets."""

    cdef BaseFlow base
    cdef LocalFlow flow
    cdef Threats threats
    cdef KnownSets known
    cdef PathWalker walker
    cdef vector[Ranked] by_exposure  # the threats to the base flow
    cdef size_t rank  # those before this one are closed
    cdef vector[int] happened, found
    cdef vector[int] place_in_cut  # by owner, while a cut is read
    cdef vector[size_t] scanned  # by owner: the last scan that looked at it
    cdef size_t scans
    cdef int lifted  # how many half-arcs `lift_each` has lifted at present
    cdef readonly bint more_may_exist
    cdef size_t looks_ahead  # how many more times `look_ahead` may test
    cdef Tickets tickets
    cdef size_t ticket, subtrees, shared_depth

    def __init__(self, network, run, Searcher like=None):
        """`like` is another thread's search of the same network, to save finding a base flow."""
        Worker.__init__(self, run)
        if like is None:
            self.base = BaseFlow(Flow(network))
            with nogil:
                self.base.find(self)
        else:
            self.base = like.base
        self.flow = LocalFlow(self.base)
        self.threats = Threats(network, self.base.network, self.flow)
        self.known, self.walker = KnownSets(self.threats), PathWalker(self.threats)
        self.place_in_cut.resize(self.threats.owners.size(), NONE)
        self.scanned.resize(self.threats.owners.size())

    def learn(self, const int[::1] rows, int order):
        """Take note of the sets of a finished order."""
        cdef Py_ssize_t row
        for row in range(rows.shape[0] // order):
            self.known.add(&rows[row * order], order)

    def search(self, int order, Tickets tickets):
        """Do this thread's share of one order."""
        self.tickets, self.subtrees = tickets, 0
        # A transfer has few first members, too few to share out evenly.
        self.shared_depth = 1 if order <= 3 or self.base.drops_sink else 2
        self.more_may_exist, self.looks_ahead = False, order * order * order
        self.found.clear()
        with nogil:
            self.ticket = draw(tickets)
            self.start(order)

    def rows(self):
        """The bytes of the last order's sets. One can be found through several cuts."""
        return (<char*>self.found.data())[:self.found.size() * sizeof(int)]

    def keep_mildest(self, int[::1] rows, int order):
        """Move those sorted rows to the front which no milder row makes needless. Count them."""
        cdef size_t count = rows.shape[0] // order
        if count and self.threats.level.size() > self.threats.owners.size():
            with nogil:
                count = drop_covering(&rows[0], count, order, self.threats, self)
        return count

    cdef int start(self, int order) except -1 nogil:
        cdef Mark before = self.flow.mark()
        cdef Ranked busiest
        cdef int t
        self.by_exposure.clear()
        for t in range(<int>self.threats.threats.size()):
            self.rank_if_over(t, 0, self.by_exposure)
        sort(self.by_exposure.begin(), self.by_exposure.end())
        self.rank = 0
        if self.base.drops_sink:  # nothing is INSIDE yet, so there is nowhere to gather to
            for busiest in self.by_exposure:
                if -busiest.first <= self.flow.surplus // order:
                    break
                self.branch(busiest.second, order, -busiest.first)
                self.rank += 1
            self.look_ahead()
        elif order == 1:
            self.find_singles()
        elif self.by_exposure.size():
            self.explore(order, min(-self.by_exposure[0].first, self.flow.demand), NULL)
        self.flow.undo(before)
        return 0

    cdef int find_singles(self) except -1 nogil:
        """Order 1 of a transfer. Lifting would take a search of the whole network for each cut."""
        cdef int event
        self.flow.gather(self.flow.demand, self.flow.demand)
        self.walker.walk_all(self)
        for event in self.walker.fatal:
            self.record(event)
            self.threats.ban(event)
        self.scan(1)
        return self.look_ahead()

    cdef int branch(self, int t, int r, amount cap) except -1 nogil:
        """Explore the sets that have this threat and r - 1 more members. Then close it."""
        cdef const Owner* owner = &self.threats.owners[self.threats.threats[t].owner]
        cdef Mark before = self.flow.mark()
        cdef int event
        if self.flow.may_cross(self.threats.threats[t].half) and self.claim():
            if self.threats.put_across(t):
                if r == 1:
                    self.finish_with(owner)
                else:
                    for event in range(owner.first_event, owner.end_event):
                        self.go_on_with(event, r - 1, cap)
            self.flow.undo(before)
        return self.threats.close(t)

    cdef int go_on_with(self, int event, int r, amount cap) except -1 nogil:
        cdef Mark before = self.flow.mark()
        self.threats.happen(event)
        self.known.enter(event)
        self.happened.push_back(event)
        self.explore(r, min(cap, self.flow.demand), NULL)
        self.happened.pop_back()
        self.known.leave(event)
        self.flow.undo(before)
        return 0

    cdef int finish_with(self, const Owner* owner) except -1 nogil:
        """Try the owner as the last member. Its worst event tells what the milder ones do."""
        cdef int worst = owner.end_event - 1
        poll(self)
        self.threats.happen(worst)
        if self.flow.gather(0, self.flow.demand):
            if not self.more_may_exist:
                self.known.enter(owner.first_event)  # what it bans, every level bans
                self.look_ahead()
                self.known.leave(owner.first_event)
        else:
            self.record(self.threats.mildest_to_break(worst, self.flow.surplus))
            self.more_may_exist |= worst > owner.first_event  # a milder one may need company
        return 0

    cdef int record(self, int last) except -1 nogil:
        self.found.insert(self.found.end(), self.happened.begin(), self.happened.end())
        self.found.push_back(last)
        return 0

    cdef bint explore(self, int r, amount cap, long* lifts) except -1 nogil:
        """Find the sets with r more members. No open threat has more than `cap` of flow at risk.

        False if the search is unfinished, because it has used up the caller's `lifts`.
        """
        cdef vector[Ranked] losses, undecided
        cdef CutSummary cut
        while True:
            poll(self)
            if self.flow.gather(cap * r, cap):
                # The cap holds for each half-arc. A group may have gained more, over several.
                if self.threats.has_groups:
                    self.scan(r)
                break
            self.read_cut(cap, &cut, losses, undecided)
            check(cut.slack >= 0, "a set that fails has been found at its own order")
            if cut.certain >= self.flow.demand:
                return True
            cut.may_add_up = self.can_break(cut.slack - self.base.spare, losses, 0, r)
            if self.can_break(cut.slack, losses, 0, r):
                self.break_cut(cut.slack, losses, r, cap)
            elif undecided.empty() and not cut.may_add_up:
                break  # no other cut fits the sides, or none that is any tighter
            elif cut.capped > r:
                cap = self.raised(cap, r, cut.capped)
            elif cut.capped:
                self.branch(cut.most_capped, r, cap)
            else:
                if self.lift_each(&cut, undecided, r, cap, lifts):
                    return True
                if lifts:
                    return False
                self.scan(r)
                break
        self.look_ahead()
        return True

    cdef int read_cut(
        self, amount cap, CutSummary* cut, vector[Ranked]& losses, vector[Ranked]& undecided
    ) except -1 nogil:
        """Sum up the minimum cut. `losses` gets a threat of each owner on it, by the owner's whole
        loss, and `undecided` its half-arcs that another cut within the sides might miss."""
        cdef const Half* arc
        cdef amount loss, most = cap
        cdef int i, j, t, vertex, half
        cdef int* place
        cdef Ranked each
        cut.slack, cut.certain, cut.capped, cut.most_capped = self.flow.surplus, 0, 0, NONE
        losses.clear()
        undecided.clear()
        for i in range(self.flow.reached):
            vertex = self.flow.region[i]
            for half in range(self.flow.first[vertex], self.flow.first[vertex + 1]):
                arc = &self.flow.halves[half]
                if self.flow.is_in_region(arc.tail):
                    continue
                cut.slack += arc.capacity - arc.flow
                cut.capped += arc.capacity > arc.floor + cap
                if self.flow.is_across(half):
                    cut.certain += min(arc.capacity, arc.floor)
                # Without a sink, a cut may grow over an arc of no capacity to take in more load.
                elif arc.capacity > 0 or self.base.drops_sink:
                    undecided.push_back(Ranked(-min(arc.capacity, arc.floor), half))
                for j in range(self.threats.first_on[half], self.threats.first_on[half + 1]):
                    t = self.threats.on[j]
                    loss = self.threats.loss(t)
                    if loss == 0:
                        continue
                    if loss > most:
                        most, cut.most_capped = loss, t
                    place = &self.place_in_cut[self.threats.threats[t].owner]
                    if place[0] == NONE:
                        place[0] = <int>losses.size()
                        losses.push_back(Ranked(0, t))
                    elif loss > self.threats.loss(losses[place[0]].second):
                        losses[place[0]].second = t
                    losses[place[0]].first -= loss
        for each in losses:
            self.place_in_cut[self.threats.threats[each.second].owner] = NONE
        sort(losses.begin(), losses.end())
        return 0

    cdef inline bint can_break(
        self, amount slack, vector[Ranked]& losses, size_t start, int r
    ) noexcept nogil:
        cdef size_t i
        for i in range(start, min(start + r, losses.size())):
            slack += losses[i].first
        return slack < 0

    cdef int break_cut(
        self, amount slack, vector[Ranked]& losses, int r, amount cap
    ) except -1 nogil:
        """Branch on the cut's largest losses, for as long as the rest can break it."""
        cdef size_t i = 0
        cdef int t, worst, event
        cdef amount loss
        cdef bint is_whole
        while self.can_break(slack, losses, i, r):
            t, loss = losses[i].second, -losses[i].first
            is_whole = loss == self.threats.loss(t)
            i += 1
            worst = self.threats.owners[self.threats.threats[t].owner].end_event - 1
            if r == 1 and (is_whole or self.threats.mildest(worst) == worst):
                # The cut itself is the proof, and no flow is needed.
                event = self.threats.mildest_to_break(worst, slack - loss)
                self.record(event)
                self.threats.ban(event)
                continue
            self.branch(t, r, cap)
            if loss > cap or not is_whole:
                break  # without its cap the minimum cut may move, or the owner has more on it
        return 0

    cdef amount raised(self, amount cap, int r, int capped) noexcept nogil:
        """A cap under which the cut would meet the bound: it gains faster than r·cap grows."""
        cdef amount step = (cap * r - self.flow.surplus - 1) // (capped - r) + 1
        return min(cap + max(step, cap // 4), self.flow.demand)

    cdef bint lift_each(
        self, const CutSummary* cut, vector[Ranked]& undecided, int r, amount cap, long* lifts
    ) except -1 nogil:
        """Explore the cuts that miss each half-arc in turn, and cross the earlier ones.

        False if the allowance does not suffice.
        """
        cdef Mark before = self.flow.mark(), unlifted
        cdef long allowance
        cdef amount certain = cut.certain
        cdef bint is_done = True
        cdef Ranked each
        if not lifts:
            allowance = self.allowance(r)
            lifts = &allowance
        lifts[0] -= <long>undecided.size()
        if lifts[0] < 0 or self.lifted == DEEPEST_LIFT:
            return False
        sort(undecided.begin(), undecided.end())
        for each in undecided:
            if not self.flow.is_across(each.second):
                unlifted = self.flow.mark()
                self.flow.lift(each.second)
                self.lifted += 1
                is_done = self.explore(r, cap, lifts)
                self.lifted -= 1
                self.flow.undo(unlifted)
            certain -= each.first
            if not is_done or certain >= self.flow.demand or not self.flow.put_across(each.second):
                break
        else:
            if cut.may_add_up:
                self.scan(r)
            self.look_ahead()
        self.flow.undo(before)
        return is_done

    cdef long allowance(self, int r) noexcept nogil:
        """Lifting may cost about as much as the scan that it saves.

        A transfer's scan is dearer than it looks, since its gathered flow is spread far and wide.
        """
        if not self.base.drops_sink:
            return LIFTS_IN_A_TRANSFER
        return LIFTS_PER_THREAT * r * <long>(self.heavy_end(r) - self.rank)

    cdef size_t heavy_end(self, int r) noexcept nogil:
        """Where the threats end that take more than surplus / r from the base flow."""
        cdef amount bound = -(self.flow.surplus // r)
        cdef size_t low = self.rank, high = self.by_exposure.size(), middle
        while low < high:
            middle = (low + high) // 2
            if self.by_exposure[middle].first < bound:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int scan(self, int r) except -1 nogil:
        """Try each threat that takes more than surplus / r as the busiest of r more members."""
        check(self.flow.surplus >= 0, "a scan starts from a flow that meets the demand")
        cdef amount share = self.flow.surplus // r
        cdef vector[Ranked] heavy
        cdef const Owner* owner
        cdef Ranked each
        cdef size_t i
        cdef int half, j, t, number
        for i in range(self.rank, self.heavy_end(r)):
            self.rank_if_over(self.by_exposure[i].second, share, heavy)
        self.scans += 1
        for half in self.flow.risen:
            for j in range(self.threats.first_on[half], self.threats.first_on[half + 1]):
                number = self.threats.threats[self.threats.on[j]].owner
                if self.scanned[number] != self.scans:
                    self.scanned[number], owner = self.scans, &self.threats.owners[number]
                    for t in range(owner.first_threat, owner.end_threat):
                        self.rank_if_over(t, share, heavy)
        sort(heavy.begin(), heavy.end())
        for each in heavy:
            # It may be listed twice, and a group's exposure falls as its threats are closed.
            if self.threats.exposure(each.second) > share:
                self.branch(each.second, r, -each.first)
        return 0

    cdef inline int rank_if_over(self, int t, amount share, vector[Ranked]& ranked) except -1 nogil:
        cdef amount exposure = self.threats.exposure(t)
        if exposure > share:
            ranked.push_back(Ranked(-exposure, t))
        return 0

    cdef int look_ahead(self) except -1 nogil:
        """A branch ends here for want of members. See whether any number of them would do.

        Where none ever would, no higher order has a set. The test is not local, so it is rationed.
        """
        if self.more_may_exist:
            return 0
        cdef Mark before = self.flow.mark()
        self.looks_ahead -= 1
        self.threats.do_worst()
        self.more_may_exist = not self.looks_ahead or not self.flow.gather(0, self.flow.demand)
        self.flow.undo(before)
        return 0

    cdef inline bint claim(self) noexcept nogil:
        """Whether the next branch is this thread's. All meet the shared ones in the same order."""
        if self.happened.size() + 1 != self.shared_depth:
            return True
        self.subtrees += 1
        if self.subtrees - 1 > self.ticket:
            self.ticket = draw(self.tickets)
        return self.subtrees - 1 == self.ticket
