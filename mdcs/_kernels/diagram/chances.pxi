# The probability that the network fails, by a sweep forwards and one pass back.
#
# A state is one vector of budgets. With a beam, each layer keeps only the states whose outcome is
# most in doubt. A dropped state fails at least as often as its likeliest cut does, and at most as
# often as all its cuts together, so the result is a pair of guaranteed bounds.
#
# Only positive terms are summed, so that tiny results keep their digits.

from libc.stdint cimport uint32_t, uint64_t
from libcpp.algorithm cimport nth_element
from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport poll
from mdcs._kernels.diagram.zdd cimport TERMINALS

cdef enum:
    CARRIES = 0
    FAILS = 1

cdef struct Odds:  # these three sum to 1
    double fails, doubt, carries

cdef struct Bounds:
    double low, high

cdef struct Dropped:
    size_t state
    Odds odds


@cython.final
cdef class Chances(Unfolding):
    cdef vector[vector[double]] probabilities  # by step and fate
    cdef size_t beam
    cdef vector[vector[double]] reach  # by step and state: the probability of coming there
    cdef vector[vector[Dropped]] dropped  # by step
    cdef vector[vector[Bounds]] outlook  # by step, colouring and row: that this budget fails
    cdef vector[Odds] guesses  # by state of the layer in hand
    cdef vector[char] is_dropped  # likewise
    cdef readonly bint has_dropped

    def __init__(self, Frontier frontier, probabilities, size_t beam):
        """A beam of 0 keeps every state."""
        Unfolding.__init__(self, frontier, 1)
        self.probabilities, self.beam = probabilities, beam
        self.reach.resize(self.children.size())
        self.dropped.resize(self.children.size())
        if beam:
            with nogil:
                self.find_outlook()

    cdef int find_outlook(self) except -1 nogil:
        cdef size_t step, fate, row, at, rows = self.frontier.budget_of_row.size()
        cdef vector[Bounds] given_fate
        cdef Layer* layer
        cdef Bounds ahead
        cdef double chance
        cdef Move move
        self.outlook.resize(self.frontier.layers.size())
        self.outlook.back().resize(rows, Bounds(1, 1))
        self.outlook.back()[0] = Bounds(0, 0)
        for step in reversed(range(self.children.size())):
            poll(self)
            layer = &self.frontier.layers[step]
            self.outlook[step].resize(layer.size * rows, Bounds(0, 0))
            for fate in range(layer.capacities.size()):
                given_fate.assign(layer.size * rows, Bounds(0, 0))
                for move in layer.moves:
                    for row in range(rows):
                        ahead = self.ahead(step + 1, move.after, left_of(
                            self.frontier.budget_of_row[row], cost_of(layer, move, fate)))
                        at = move.before * rows + row
                        given_fate[at].low = max(given_fate[at].low, ahead.low)
                        given_fate[at].high = min(given_fate[at].high + ahead.high, 1.0)
                chance = self.probabilities[step][fate]
                for at in range(given_fate.size()):
                    self.outlook[step][at].low += chance * given_fate[at].low
                    self.outlook[step][at].high += chance * given_fate[at].high
        return 0

    cdef inline Bounds ahead(self, size_t step, size_t colouring, amount budget) noexcept nogil:
        """A budget between two rows has the low bound of one, and the high of the other."""
        cdef size_t row = self.frontier.row_of(budget), rows = self.frontier.budget_of_row.size()
        cdef Bounds* entry = &self.outlook[step][colouring * rows + row]
        return Bounds(entry.low, entry[self.frontier.budget_of_row[row] < budget].high)

    cdef int plan(self, size_t step, size_t width, size_t thread) except -1 nogil:
        cdef size_t state
        if thread == 0:
            self.find_reach(step, width)
            self.is_dropped.assign(width, False)
        if not self.beam or width <= self.beam:
            return 0
        if thread == 0:
            self.guesses.resize(width)
        self.frontier.barrier.wait(self)
        for state in range(width * thread // self.threads, width * (thread + 1) // self.threads):
            poll(self)
            self.guesses[state] = self.guess(step, self.state(step, state))
        self.frontier.barrier.wait(self)
        return self.drop(step, width) if thread == 0 else 0

    cdef int find_reach(self, size_t step, size_t width) except -1 nogil:
        self.reach[step].resize(width)
        if not step:
            self.reach[0][0] = 1
            return 0
        cdef const double* chance = self.probabilities[step - 1].data()
        cdef size_t state, fate, fates = self.probabilities[step - 1].size()
        cdef uint32_t child
        for state in range(self.reach[step - 1].size()):
            for fate in range(fates):
                child = self.children[step - 1][state * fates + fate]
                if child >= TERMINALS:
                    child -= TERMINALS
                    self.reach[step][child] += self.reach[step - 1][state] * chance[fate]
        return 0

    cdef inline Odds guess(self, size_t step, const amount* state) noexcept nogil:
        cdef double low = 0, high = 0
        cdef size_t colouring
        cdef Bounds ahead
        for colouring in range(self.frontier.layers[step].size if state else 0):
            ahead = self.ahead(step, colouring, state[colouring])
            low, high = max(low, ahead.low), high + ahead.high
        high = max(min(high, 1.0), low)
        return Odds(low, high - low, 1 - high)

    cdef int drop(self, size_t step, size_t width) except -1 nogil:
        cdef vector[double] doubts
        cdef size_t state
        for state in range(width):
            doubts.push_back(self.reach[step][state] * self.guesses[state].doubt)
        nth_element(doubts.begin(), doubts.end() - self.beam - 1, doubts.end())
        cdef double least = doubts[width - self.beam - 1]
        for state in range(width):
            if self.reach[step][state] * self.guesses[state].doubt <= least:
                self.is_dropped[state] = self.has_dropped = True
                self.dropped[step].push_back(Dropped(state, self.guesses[state]))
        return 0

    cdef void expand(self, size_t step, size_t number, amount* successors, uint64_t* outcomes,
                     Scratch* scratch) noexcept nogil:
        cdef const amount* state = self.state(step, number)
        if not state or self.is_dropped[number]:
            return
        cdef const Layer* layer = &self.frontier.layers[step]
        cdef size_t fate, stride = layer[1].stride
        self.find_raised(layer, state, scratch)
        cdef amount* successor = successors
        for fate in range(layer.capacities.size()):
            copy_state(successor, &layer.given[fate * stride], stride)
            if fate:  # a severer fate only raises budgets
                raise_all(successor, successor - stride, stride)
            self.follow_raised(layer, state, fate, scratch, successor)
            if any_above(successor, layer[1].rest.data(), stride):
                outcomes[fate] = FAILS
            elif step + 1 < self.children.size():
                outcomes[fate] = label(successor, stride)
            successor += stride

    def result(self):
        """The whole network's `Odds`, and a `Figures` for each step."""
        cdef vector[Odds] below, here
        cdef size_t step
        cdef Figures figures
        by_step = []
        for step in reversed(range(self.children.size())):
            with nogil:
                poll(self)
                self.go_back(step, below, here, &figures)
                below.swap(here)
            by_step.append(figures)
        return below[0], by_step[::-1]

    cdef int go_back(self, size_t step, vector[Odds]& below, vector[Odds]& here,
                     Figures* figures) except -1 nogil:
        """The odds of each state from those of the next layer's."""
        cdef const double* chance = self.probabilities[step].data()
        cdef size_t state, fate, fates = self.probabilities[step].size()
        cdef Odds top, odds
        cdef Dropped dropped
        cdef double reach
        cdef uint32_t child
        here.assign(self.reach[step].size(), Odds(0, 0, 0))
        figures[0] = Figures(Odds(0, 0, 0), Odds(0, 0, 0), 0, 0, 0, Odds(0, 0, 0))
        for state in range(here.size()):
            reach = self.reach[step][state]
            for fate in range(fates):
                child = self.children[step][state * fates + fate]
                odds = (below[child - TERMINALS] if child >= TERMINALS
                        else Odds(child == FAILS, 0, child == CARRIES))
                top = top if fate else odds
                add_odds(&here[state], odds, chance[fate])
                figures.gain += reach * chance[fate] * difference(odds, top)
                figures.ended += reach * chance[fate] * (child == FAILS)
            add_odds(&figures.at_top, top, reach)
            add_odds(&figures.at_bottom, odds, reach)
            figures.birnbaum += reach * difference(odds, top)
        for dropped in self.dropped[step]:  # their children are all 0, and added nothing above
            here[dropped.state] = dropped.odds
            add_odds(&figures.dropped, dropped.odds, self.reach[step][dropped.state])
        return 0


cdef struct Figures:  # sums over the states of a layer, each weighted by its probability
    Odds at_top, at_bottom  # given the step's first fate, and its last
    double birnbaum  # the difference of the two
    double gain  # by how much the probability of failure falls if the first fate is certain
    double ended  # the failures that this step settles
    Odds dropped


cdef inline void add_odds(Odds* total, Odds odds, double weight) noexcept nogil:
    total.fails += weight * odds.fails
    total.doubt += weight * odds.doubt
    total.carries += weight * odds.carries


cdef inline double difference(Odds worse, Odds better) noexcept nogil:
    """Taken between the smaller pair of numbers, which loses fewer digits."""
    if better.fails < 0.5:
        return max(worse.fails - better.fails, 0.0)
    return max(better.carries - worse.carries, 0.0)
