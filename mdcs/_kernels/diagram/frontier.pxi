# The network swept one component at a time, as an automaton that guesses a cut.
#
# Between two steps, a colouring puts each vertex of the frontier on one side of the cut. With it
# goes a budget: the demand, less the working capacity that has crossed so far. The network fails
# if some colouring keeps a positive budget to the end. A state holds the best budget of each.
#
# Many states have the same future. If (c', b') ends in a failure whenever (c, b) does, then c's
# budget can be raised to b wherever (c', b') is present, and such states become equal. The table of
# these implications is a simulation relation, worked out backwards from the last step. It leaves
# about 2 states for each node of the reduced diagram, where there would be 30 to 75.

from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from mdcs._kernels.common.worker cimport Barrier, Worker, poll

cdef enum:
    BUDGET_ROWS = 64  # larger demands share a row between neighbouring budgets
    TABLE_BYTES = 1 << 25  # a step whose table would be larger goes without
    ALL_TABLES_BYTES = 1 << 30
    MOST_COLOURINGS = 1 << 16

cdef struct Move:
    int before, after  # colourings
    amount cost[2]  # if the step's component works, and if it has failed

cdef struct Level:  # what holds between two steps
    size_t size, stride  # colourings; and padded to whole vectors
    size_t first_move, end_move  # the moves into it
    size_t start  # of its entries in `intact` and `rest`
    amount* table  # for each colouring and budget, the state that it implies; or NULL


@cython.final
cdef class Frontier(Worker):
    cdef amount demand
    cdef vector[Level] levels
    cdef vector[Move] moves
    cdef vector[amount] intact  # the budgets if nothing has failed so far
    cdef vector[amount] rest  # the least capacity still to cross if nothing more fails
    cdef vector[vector[amount]] tables
    cdef vector[amount] budget_of_row
    cdef vector[unsigned char] row_of_budget  # for small demands, in place of a search
    cdef Barrier barrier
    cdef readonly bint is_too_wide

    def __init__(self, steps, demand, run):
        """Each step is its arcs, and masks of the slots that enter and that leave the frontier.

        An arc is (tail's slot, head's slot, capacity, can_fail). The terminals hold slots 0 and 1.
        """
        Worker.__init__(self, run)
        self.demand = to_amount(demand)
        self.barrier = Barrier(run.jobs)
        budgets = sorted({1, *[row * demand // BUDGET_ROWS for row in range(BUDGET_ROWS + 1)]})
        for row, following in enumerate([*budgets[1:], demand + 1]):
            self.budget_of_row.push_back(to_amount(budgets[row]))
            if demand < 1 << 14:
                self.row_of_budget.resize(following, row)

        cdef vector[uint64_t] colourings
        cdef vector[amount] best  # the budgets if all has failed that can
        colourings.push_back(1 << SOURCE)
        best.push_back(self.demand)
        self.add_level(1)
        self.intact[0] = self.demand
        for arcs, entering, leaving in steps:
            self.add_step(colourings, best, arcs, entering, leaving)
            if colourings.size() > MOST_COLOURINGS:
                self.is_too_wide = True
                return
        self.find_rest()
        self.allot_tables()

    cdef int add_step(self, vector[uint64_t]& colourings, vector[amount]& best, arcs,
                      uint64_t entering, uint64_t leaving) except -1:
        cdef vector[int] tails, heads, fails
        cdef vector[amount] capacities, next_best
        for tail, head, capacity, can_fail in arcs:
            tails.push_back(tail)
            heads.push_back(head)
            fails.push_back(can_fail)
            capacities.push_back(to_amount(capacity))
        cdef unordered_map[uint64_t, int] place
        cdef vector[uint64_t] following
        cdef uint64_t sides, chosen
        cdef size_t before, arc, i
        cdef Move move
        poll(self)
        for before in range(colourings.size()):
            chosen = 0
            while True:
                sides = colourings[before] | chosen
                move.before, move.cost[0], move.cost[1] = <int>before, 0, 0
                for arc in range(tails.size()):
                    if sides >> tails[arc] & 1 and not sides >> heads[arc] & 1:
                        move.cost[0] = max(move.cost[0], capacities[arc])
                        if not fails[arc]:
                            move.cost[1] = max(move.cost[1], capacities[arc])
                if move.cost[1] < best[before]:
                    sides &= ~leaving
                    if not place.count(sides):
                        place[sides] = <int>following.size()
                        following.push_back(sides)
                        next_best.push_back(0)
                    move.after = place[sides]
                    raise_to(&next_best[move.after], best[before] - move.cost[1])
                    self.moves.push_back(move)
                chosen = (chosen - entering) & entering  # the next subset
                if not chosen:
                    break
        colourings.swap(following)
        best.swap(next_best)
        cdef Level earlier = self.levels.back(), level = self.add_level(colourings.size())
        for i in range(level.first_move, level.end_move):
            move = self.moves[i]
            raise_to(&self.intact[level.start + move.after],
                     self.intact[earlier.start + move.before] - move.cost[0])
        return 0

    cdef Level add_level(self, size_t size) except *:
        cdef Level level
        cdef amount nothing = 0
        level.size, level.stride = size, max((size + 7) // 8 * 8, <size_t>8)
        level.first_move = self.levels.back().end_move if self.levels.size() else 0
        level.end_move, level.start = self.moves.size(), self.intact.size()
        level.table = NULL
        self.intact.resize(level.start + level.stride, nothing)
        self.rest.resize(level.start + level.stride, self.demand)
        self.levels.push_back(level)
        return level

    cdef void find_rest(self) noexcept:
        cdef size_t step, i
        cdef Move move
        if self.levels.back().size:
            self.rest[self.levels.back().start] = 0
        for step in reversed(range(1, self.levels.size())):
            for i in range(self.levels[step].first_move, self.levels[step].end_move):
                move = self.moves[i]
                lower_to(&self.rest[self.levels[step - 1].start + move.before],
                         self.rest[self.levels[step].start + move.after] + move.cost[0])

    cdef int allot_tables(self) except -1:
        cdef size_t step, cells, spent = 0
        self.tables.resize(self.levels.size())
        for step in reversed(range(self.levels.size())):
            cells = self.levels[step].size * self.budget_of_row.size() * self.levels[step].stride
            if 0 < cells * sizeof(amount) <= min(<size_t>TABLE_BYTES, ALL_TABLES_BYTES - spent):
                with nogil:
                    poll(self)
                    self.tables[step].resize(cells, self.demand)
                self.levels[step].table = self.tables[step].data()
                spent += cells * sizeof(amount)
        if self.levels.back().table:  # at the end, any positive budget is as good as another
            self.levels.back().table[0] = 0
        return 0

    def simulate(self, size_t thread):
        """Fill this thread's share of the tables, in step with the other threads."""
        cdef size_t step
        with nogil:
            for step in reversed(range(self.levels.size() - 1)):
                if self.levels[step].table:
                    self.fill_table(step, thread)
                self.barrier.wait(self)

    cdef int fill_table(self, size_t step, size_t thread) except -1 nogil:
        """(c, b) is implied if, whether the component works or fails, all its successors are."""
        cdef const Level* level = &self.levels[step]
        cdef const Level* after = level + 1
        cdef const Move* moves = self.moves.data()
        cdef const amount* intact = &self.intact[level.start]
        cdef size_t stride = after.stride, rows = self.budget_of_row.size()
        cdef size_t colouring, row, i, first, end = after.first_move
        cdef int fate
        cdef amount budget
        cdef amount* implied
        # Every state holds the intact one, so what that implies comes free.
        cdef vector[amount] given, successors
        given.resize(2 * stride)
        for fate in range(2):
            self.advance(after, intact, fate, &given[fate * stride])
        cdef const amount* least = NULL
        for colouring in range(level.size):
            first = end
            while end < after.end_move and <size_t>moves[end].before == colouring:
                end += 1
            if colouring % self.barrier.parties != thread:
                continue
            poll(self)
            for row in range(rows):
                budget = self.budget_of_row[row]
                implied = level.table + (colouring * rows + row) * level.stride
                if least and budget <= least[colouring]:
                    for i in range(level.stride):
                        implied[i] = least[i]
                    continue
                successors = given
                for fate in range(2):
                    for i in range(first, end):
                        self.add_budget(after, moves[i].after, budget - moves[i].cost[fate],
                                        &successors[fate * stride])
                for i in range(after.first_move, after.end_move):
                    lower_to(implied + moves[i].before,
                             min(<amount>(successors[moves[i].after] + moves[i].cost[0]),
                                 <amount>(successors[stride + moves[i].after] + moves[i].cost[1])))
                least = least if least else implied
        return 0

    cdef inline void advance(self, const Level* after, const amount* state, int fate,
                             amount* successor) noexcept nogil:
        """The state that follows when the step's component works (fate 0) or has failed (1)."""
        cdef const Move* moves = self.moves.data()
        cdef const amount* least = &self.intact[after.start]
        cdef size_t i
        if after.table:
            least = after.table
        for i in range(after.stride):
            successor[i] = least[i]
        for i in range(after.first_move, after.end_move):
            self.add_budget(after, moves[i].after, state[moves[i].before] - moves[i].cost[fate],
                            successor)

    cdef inline void add_budget(self, const Level* level, size_t colouring, amount budget,
                                amount* state) noexcept nogil:
        if budget <= state[colouring]:
            return
        state[colouring] = budget
        if level.table:
            raise_all(state, level.table + level.stride * (
                colouring * self.budget_of_row.size() + self.row_of(budget)), level.stride)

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


cdef inline void raise_to(amount* entry, amount value) noexcept nogil:
    entry[0] = max(entry[0], value)


cdef inline void lower_to(amount* entry, amount value) noexcept nogil:
    entry[0] = min(entry[0], value)


cdef inline void raise_all(amount* state, const amount* row, size_t stride) noexcept nogil:
    cdef amount[8] ours, theirs  # through copies, compilers see one vector instruction
    cdef size_t i, block
    for block in range(stride // 8):
        for i in range(8):
            ours[i], theirs[i] = state[8 * block + i], row[8 * block + i]
        for i in range(8):
            state[8 * block + i] = max(ours[i], theirs[i])
