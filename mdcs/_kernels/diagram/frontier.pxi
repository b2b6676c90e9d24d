# The network swept one component at a time, as an automaton that guesses a cut.
#
# Between two steps, a colouring puts each vertex of the frontier on one side of the cut. With it
# goes a budget: the demand, less the capacity that has crossed so far. The network fails if some
# colouring keeps a positive budget to the end. A state holds the best budget of each colouring.
#
# A step has a fate for each level of its component, the top one first. A shared-risk group is one
# more vertex, behind a link from the source that fails when the group does. A cut that puts this
# vertex on the sink's side pays nothing for the group's members.
#
# Many states have the same future. If (c', b') ends in a failure whenever (c, b) does, then c's
# budget can be raised to b wherever (c', b') is present, and such states become equal. The table of
# these implications is a simulation relation, worked out backwards from the last step. It leaves
# about 2 states for each node of the reduced diagram, where there would be 30 to 75.
#
# The smallest integers are unsigned, so no difference here may fall below 0.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from mdcs._kernels.common.checked cimport check
from mdcs._kernels.common.worker cimport Barrier, Worker, poll


cdef extern from "states.h" nogil:
    const size_t LANES
    void raise_all(amount* state, const amount* row, size_t stride)
    void raise_by_rows(amount* state, const amount* rows, const int* starts, size_t count,
                       size_t stride)
    bint any_above(const amount* state, const amount* bound, size_t stride)
    size_t differences(const amount* state, const amount* other, size_t stride, int* places)
    uint64_t hash_of(const amount* state, size_t stride)

cdef enum:
    BUDGET_ROWS = 64  # larger demands share a row between neighbouring budgets
    TABLE_BYTES = 1 << 25  # a step whose table would be larger goes without
    ALL_TABLES_BYTES = 1 << 30
    MOST_COLOURINGS = 1 << 16

cdef struct Move:
    int before, after  # colourings
    bint crosses  # whether the cut then pays for the step's component

cdef cppclass Layer:  # what holds between two steps, and the step that leads on from there
    size_t size, stride  # colourings; and padded to whole vectors
    vector[amount] intact  # the budgets if nothing has failed so far
    vector[amount] base  # those and all that they imply, which every state holds
    vector[amount] rest  # the least capacity still to cross if nothing more fails
    vector[amount] table  # for each colouring and row of budgets, the state that it implies
    vector[amount] capacities  # by fate
    vector[Move] moves  # by the colouring that they leave
    vector[int] first_move  # of each colouring
    vector[amount] given  # by fate: the state that follows `base`


@cython.final
cdef class Frontier(Worker):
    cdef amount demand
    cdef vector[Layer] layers  # one more than there are steps
    cdef vector[amount] budget_of_row
    cdef vector[unsigned char] row_of_budget  # for small demands, in place of a search
    cdef size_t widest
    cdef Barrier barrier
    cdef readonly bint is_too_wide

    def __init__(self, steps, demand, run):
        """`steps` are `Step`s. A vertex is the bit, or slot, that it holds in a colouring."""
        Worker.__init__(self, run)
        self.demand = to_amount(demand)
        self.barrier = Barrier(run.jobs)
        budgets = sorted({1, *[row * demand // BUDGET_ROWS for row in range(BUDGET_ROWS + 1)]})
        for row, following in enumerate([*budgets[1:], demand + 1]):
            self.budget_of_row.push_back(to_amount(budgets[row]))
            if demand < 1 << 14:
                self.row_of_budget.resize(following, row)

        cdef vector[uint64_t] colourings  # a set bit is on the source's side
        cdef vector[amount] best  # the budgets if all has failed that can
        colourings.push_back(1 << SOURCE)
        best.push_back(self.demand)
        self.add_layer(1)
        self.layers[0].intact[0] = self.demand
        for step in steps:
            self.add_step(colourings, best, step)
            if colourings.size() > MOST_COLOURINGS:
                self.is_too_wide = True
                return
        self.find_rest()
        self.allot_tables()

    cdef int add_step(self, vector[uint64_t]& colourings, vector[amount]& best, step) except -1:
        """Replace the colourings with those that follow, less the ones that can never fail."""
        cdef vector[pair[int, int]] arcs = step.arcs, forbidden = step.forbidden
        cdef uint64_t entering = step.entering, leaving = step.leaving, groups = step.groups
        cdef Layer* layer = &self.layers.back()
        for capacity in step.capacities:
            layer.capacities.push_back(to_amount(capacity))

        cdef unordered_map[uint64_t, int] place
        cdef vector[uint64_t] following
        cdef vector[amount] next_best
        cdef uint64_t sides, chosen
        cdef size_t before
        cdef amount budget
        cdef Move move
        poll(self)
        for before in range(colourings.size()):
            layer.first_move.push_back(<int>layer.moves.size())
            chosen = 0
            while True:
                sides = colourings[before] | chosen
                move.before = <int>before
                move.crosses = any_crosses(arcs, sides) and sides & groups == groups
                budget = left_of(best[before], cost_of(layer, move, layer.capacities.size() - 1))
                if budget > 0 and not any_crosses(forbidden, sides):
                    sides &= ~leaving
                    if not place.count(sides):
                        place[sides] = <int>following.size()
                        following.push_back(sides)
                        next_best.push_back(0)
                    move.after = place[sides]
                    raise_to(&next_best[move.after], budget)
                    layer.moves.push_back(move)
                chosen = (chosen - entering) & entering  # the next subset
                if not chosen:
                    break
        layer.first_move.resize(layer.stride + 1, <int>layer.moves.size())
        colourings.swap(following)
        best.swap(next_best)

        self.add_layer(colourings.size())
        layer = &self.layers[self.layers.size() - 2]
        for move in layer.moves:
            raise_to(&self.layers.back().intact[move.after],
                     left_of(layer.intact[move.before], cost_of(layer, move, 0)))
        return 0

    cdef int add_layer(self, size_t size) except -1:
        cdef amount nothing = 0
        self.layers.resize(self.layers.size() + 1)
        cdef Layer* layer = &self.layers.back()
        layer.size, layer.stride = size, max((size + LANES - 1) // LANES, <size_t>1) * LANES
        layer.intact.resize(layer.stride, nothing)
        layer.rest.resize(layer.stride, self.demand)
        self.widest = max(self.widest, layer.stride)
        return 0

    cdef void find_rest(self) noexcept:
        cdef size_t step
        cdef Layer* layer
        cdef Move move
        if self.layers.back().size:
            self.layers.back().rest[0] = 0
        for step in reversed(range(self.layers.size() - 1)):
            layer = &self.layers[step]
            for move in layer.moves:
                lower_to(&layer.rest[move.before],
                         layer[1].rest[move.after] + cost_of(layer, move, 0))

    cdef int allot_tables(self) except -1:
        cdef size_t step, cells, spent = 0
        cdef Layer* layer
        for step in reversed(range(self.layers.size())):
            layer = &self.layers[step]
            cells = layer.size * self.budget_of_row.size() * layer.stride
            if 0 < cells * sizeof(amount) <= min(<size_t>TABLE_BYTES, ALL_TABLES_BYTES - spent):
                with nogil:
                    poll(self)
                    layer.table.resize(cells, self.demand)
                spent += cells * sizeof(amount)
        layer = &self.layers.back()
        if layer.size:  # at the end, any positive budget is as good as another
            layer.table[0] = 0
        return 0

    def simulate(self, size_t thread):
        """Fill this thread's share of the tables, in step with the other threads."""
        cdef size_t step
        cdef Layer* layer
        with nogil:
            for step in reversed(range(self.layers.size() - 1)):
                layer = &self.layers[step]
                if thread == 0:
                    self.take_base(layer + 1)
                    self.find_given(layer)
                self.barrier.wait(self)
                if not layer.table.empty():
                    self.fill_table(layer, thread)
                self.barrier.wait(self)
            if thread == 0:
                self.take_base(&self.layers[0])

    cdef int take_base(self, Layer* layer) except -1 nogil:
        """The table's first row is for no budget at all, so it has just what `intact` implies."""
        layer.base = layer.intact
        if not layer.table.empty():
            raise_all(layer.base.data(), layer.table.data(), layer.stride)
        return 0

    cdef int find_given(self, Layer* layer) except -1 nogil:
        cdef const Layer* after = layer + 1
        cdef size_t fate
        cdef Move move
        for fate in range(layer.capacities.size()):
            layer.given.insert(layer.given.end(), layer[1].base.begin(), layer[1].base.end())
            for move in layer.moves:
                self.add_budget(after, move.after, layer.intact[move.before],
                                cost_of(layer, move, fate), &layer.given[fate * after.stride])
        return 0

    cdef int fill_table(self, Layer* layer, size_t thread) except -1 nogil:
        """(c, b) is implied if, whatever the component's fate, all its successors are."""
        cdef const Layer* after = layer + 1
        cdef size_t colouring, row, fate, rows = self.budget_of_row.size()
        cdef amount budget
        cdef amount* implied
        cdef const amount* least = NULL  # the row for no budget
        cdef vector[amount] successor
        cdef Move move
        successor.resize(after.stride)
        for colouring in range(layer.size):
            if colouring % self.barrier.parties != thread:
                continue
            poll(self)
            for row in range(rows):
                budget = self.budget_of_row[row]
                implied = &layer.table[(colouring * rows + row) * layer.stride]
                if least and budget <= least[colouring]:
                    copy_state(implied, least, layer.stride)
                    continue
                for fate in range(layer.capacities.size()):
                    copy_state(successor.data(), &layer.given[fate * after.stride], after.stride)
                    self.advance(layer, colouring, budget, fate, successor.data())
                    for move in layer.moves:
                        lower_to(implied + move.before,
                                 successor[move.after] + cost_of(layer, move, fate))
                least = least if least else implied
        return 0

    cdef inline void advance(self, const Layer* layer, size_t colouring, amount budget,
                             size_t fate, amount* successor) noexcept nogil:
        """Add to a state what follows from one colouring's budget."""
        cdef const Move* move = layer.moves.data() + layer.first_move[colouring]
        cdef const Move* end = layer.moves.data() + layer.first_move[colouring + 1]
        while move < end:
            self.add_budget(layer + 1, move.after, budget, cost_of(layer, move[0], fate), successor)
            move += 1

    cdef inline void add_budget(self, const Layer* layer, size_t colouring, amount budget,
                                amount cost, amount* state) noexcept nogil:
        check(colouring < layer.size and budget <= self.demand, "a budget is within the demand")
        if budget <= state[colouring] + cost:
            return
        state[colouring] = budget = budget - cost
        if not layer.table.empty():
            raise_all(state, layer.table.data() + layer.stride * (
                colouring * self.budget_of_row.size() + self.row_of(budget)), layer.stride)

    cdef inline size_t row_of(self, amount budget) noexcept nogil:
        """The row of the largest budget that is not above this one."""
        cdef size_t row = 0, jump = BUDGET_ROWS
        if not self.row_of_budget.empty():
            return self.row_of_budget[<int64_t>budget]
        while jump:
            if row + jump < self.budget_of_row.size() and self.budget_of_row[row + jump] <= budget:
                row += jump
            jump >>= 1
        return row


cdef bint any_crosses(const vector[pair[int, int]]& arcs, uint64_t sides) noexcept:
    cdef size_t i
    for i in range(arcs.size()):
        if sides >> arcs[i].first & 1 and not sides >> arcs[i].second & 1:
            return True
    return False


cdef inline amount cost_of(const Layer* layer, Move move, size_t fate) noexcept nogil:
    return layer.capacities[fate] * move.crosses


cdef inline amount left_of(amount budget, amount cost) noexcept nogil:
    return budget - min(budget, cost)


cdef inline void raise_to(amount* entry, amount value) noexcept nogil:
    entry[0] = max(entry[0], value)


cdef inline void lower_to(amount* entry, amount value) noexcept nogil:
    entry[0] = min(entry[0], value)


cdef inline void copy_state(amount* target, const amount* state, size_t stride) noexcept nogil:
    memcpy(target, state, stride * sizeof(amount))
