"""The simplex method in fractions, which finishes what a floating-point solver has started.

The program is: maximise x[0], with A x + slack = bounds and nothing negative. The bounds are not
negative, so the slacks alone are a basis. Row i's slack is column `len(columns) + i`.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

Exact = int | Fraction
Vector = Mapping[int, Exact]


class SingularError(ArithmeticError):
    pass


def maximise(
    columns: Sequence[Vector],
    bounds: Sequence[int],
    basis: Sequence[int] | None,
    checkpoint: Callable[[], None],
) -> tuple[Vector, Vector]:
    """The values by column and the prices by row of an optimum. The program has to be bounded.

    `basis` is a guess, which is nearly always optimal already. Bland's rule rules out cycling.
    """
    slacks = list(range(len(columns), len(columns) + len(bounds)))
    every = [*columns, *({row: 1} for row in range(len(bounds)))]
    if basis is not None and len(basis) == len(bounds):
        try:
            return _Simplex(every, bounds, list(basis), checkpoint).optimum()
        except SingularError:
            pass
    return _Simplex(every, bounds, slacks, checkpoint).optimum()


class _Simplex:
    def __init__(
        self,
        columns: Sequence[Vector],
        bounds: Sequence[int],
        basis: list[int],
        checkpoint: Callable[[], None],
    ) -> None:
        self._columns, self._basis, self._checkpoint = columns, basis, checkpoint
        self._bounds = dict(enumerate(bounds))

    def optimum(self) -> tuple[Vector, Vector]:
        values = self._made_feasible()
        while True:
            prices = self._prices({0: 1})
            entering = min(self._gains({0: 1}, prices), default=None)
            if entering is None:
                return values, prices
            rates = self._combination(self._columns[entering])
            _, leaving = min((Fraction(values[c], r), c) for c, r in rates.items() if r > 0)
            self._basis[self._basis.index(leaving)] = entering
            values = self._combination(self._bounds)

    def _made_feasible(self) -> Vector:
        """Dual steps, under an objective that is lowered until they may start from this basis."""
        objective: dict[int, Exact] = {}
        while True:
            values = self._combination(self._bounds)
            leaving = min((column for column, value in values.items() if value < 0), default=None)
            if leaving is None:
                return values
            if not objective:
                objective[0] = 1
                for column, gain in self._gains(objective, self._prices(objective)).items():
                    objective[column] = objective.get(column, 0) - gain
            prices, row = self._prices(objective), self._prices({leaving: 1})
            _, entering = min(
                (Fraction(objective.get(number, 0) - _dot(column, prices), rate), number)
                for number, column in enumerate(self._columns)
                if (rate := _dot(column, row)) < 0
            )
            self._basis[self._basis.index(leaving)] = entering

    def _gains(self, objective: Vector, prices: Vector) -> dict[int, Exact]:
        """The reduced costs that are above 0."""
        return {
            number: gain
            for number, column in enumerate(self._columns)
            if (gain := objective.get(number, 0) - _dot(column, prices)) > 0
        }

    def _combination(self, target: Vector) -> Vector:
        """How much of each basic column adds up to the target."""
        self._checkpoint()
        rows: list[dict[int, Exact]] = [{} for _ in self._basis]
        for column in self._basis:
            for row, entry in self._columns[column].items():
                rows[row][column] = entry
        return solve_equations(rows, [target.get(row, 0) for row in range(len(rows))])

    def _prices(self, objective: Vector) -> Vector:
        self._checkpoint()
        equations = [dict(self._columns[column]) for column in self._basis]
        return solve_equations(equations, [objective.get(column, 0) for column in self._basis])


def _dot(column: Vector, prices: Vector) -> Exact:
    return sum(entry * price for row, entry in column.items() if (price := prices[row]))


def solve_equations(equations: list[dict[int, Exact]], sides: list[Exact]) -> dict[int, Exact]:
    """Gaussian elimination of a square system, in place. The shortest equation goes first.

    A flow's basis is nearly a forest, so there is little fill, and most numbers stay integers.
    """
    holders: dict[int, set[int]] = {}
    for index, equation in enumerate(equations):
        for unknown in equation:
            holders.setdefault(unknown, set()).add(index)
    queue = sorted((len(equation), index) for index, equation in enumerate(equations))
    pivots: dict[int, int] = {}
    while queue:
        length, index = heapq.heappop(queue)
        equation = equations[index]
        if index in pivots or length != len(equation):
            continue
        if not equation:
            raise SingularError
        for unknown in equation:
            holders[unknown].discard(index)
        pivot = pivots[index] = min(equation, key=lambda unknown: len(holders[unknown]))
        for other in list(holders[pivot]):
            changed = equations[other]
            factor = _quotient(changed[pivot], equation[pivot])
            for unknown, entry in equation.items():
                if left := changed.get(unknown, 0) - factor * entry:
                    changed[unknown] = left
                    holders[unknown].add(other)
                else:
                    del changed[unknown]
                    holders[unknown].discard(other)
            sides[other] -= factor * sides[index]
            heapq.heappush(queue, (len(changed), other))
    values: dict[int, Exact] = {}
    for index, pivot in reversed(pivots.items()):
        terms = equations[index].items()
        known = sum(entry * values[u] for u, entry in terms if u != pivot and values[u])
        values[pivot] = _quotient(sides[index] - known, equations[index][pivot])
    return values


def _quotient(dividend: Exact, divisor: Exact) -> Exact:
    if divisor in (1, -1):
        return dividend * divisor
    quotient = Fraction(dividend, divisor)
    return quotient.numerator if quotient.denominator == 1 else quotient
