"""Clauses, and weighted sums as clauses.

A certificate's proof is checked against a formula built anew, perhaps years later. So these
encodings are fixed here and take nothing from a library whose output might change.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Sequence
from itertools import product

Term = tuple[int, int]  # a literal and its weight

_COUNTER_LEVELS = 64
_COUNTER_CELLS = 400_000


class Formula:
    def __init__(self) -> None:
        self.clauses: list[list[int]] = []
        self.variable_count = 0

    def variable(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def contradiction(self, unless: Sequence[int] = ()) -> None:
        """Not as an empty clause, which some solvers' interfaces and proofs mishandle."""
        literal = self.variable()
        self.clauses += [[literal, *unless], [-literal, *unless]]

    def at_most(self, terms: Iterable[Term], bound: int) -> None:
        """The weights of the true literals sum to at most `bound`. Integers of any size."""
        if bound < 0:
            return self.contradiction()
        terms = list(terms)
        self.clauses += [[-literal] for literal, weight in terms if weight > bound]
        terms, bound = lowest_terms([term for term in terms if 0 < term[1] <= bound], bound)
        if sum(weight for _, weight in terms) <= bound:
            return None
        step = 1 + bound // _COUNTER_LEVELS
        if step > 1:
            self._adder(terms, bound)
        # Adders are exact but propagate badly. A counter on rounded-down weights is implied by
        # the constraint, and lets the solver see most conflicts early.
        if step == 1 or len(terms) * _COUNTER_LEVELS <= _COUNTER_CELLS:
            self._counter([(lit, w // step) for lit, w in terms if w >= step], bound // step)
        return None

    def dimacs(self) -> str:
        lines = (" ".join(map(str, clause)) + " 0\n" for clause in self.clauses)
        return f"p cnf {self.variable_count} {len(self.clauses)}\n" + "".join(lines)

    def _counter(self, terms: Sequence[Term], bound: int) -> None:
        """A sequential counter: reached[s] is forced once the terms so far sum to s."""
        reached: dict[int, int] = {}
        for literal, weight in terms:
            sums = {weight, *reached, *(s + weight for s in reached)}
            now = {s: self.variable() for s in sorted(sums) if s <= bound}
            self.clauses.append([-literal, now[weight]])
            for s, before in reached.items():
                carried = [now[s + weight]] if s + weight <= bound else []
                self.clauses += [[-before, now[s]], [-before, -literal, *carried]]
            reached = now

    def _adder(self, terms: Sequence[Term], bound: int) -> None:
        """Sum each binary place with full and half adders, and compare the result's digits."""
        digits: list[int | None] = []
        carries: list[int] = []
        while carries or len(digits) < bound.bit_length():
            place = len(digits)
            column = deque([lit for lit, weight in terms if weight >> place & 1] + carries)
            carries = []
            while len(column) > 1:
                inputs = [column.popleft() for _ in range(min(3, len(column)))]
                digit, carry = self.variable(), self.variable()
                for values in product((0, 1), repeat=len(inputs)):
                    other = [-lit if v else lit for lit, v in zip(inputs, values, strict=True)]
                    self.clauses.append([*other, digit if sum(values) & 1 else -digit])
                    self.clauses.append([*other, carry if sum(values) > 1 else -carry])
                column.append(digit)
                carries.append(carry)
            digits.append(column[0] if column else None)

        # The sum exceeds the bound if it has a 1 for a 0, and a 1 for each 1 above that.
        ones_above: list[int] = []
        for place, top in reversed(list(enumerate(digits))):
            if bound >> place & 1:
                if top is None:
                    return
                ones_above.append(-top)
            elif top is not None:
                self.clauses.append([*ones_above, -top])


def lowest_terms(terms: Sequence[Term], bound: int) -> tuple[list[Term], int]:
    """The same at-most constraint, divided by the weights' greatest common divisor."""
    divisor = math.gcd(*(weight for _, weight in terms)) or 1
    return [(literal, weight // divisor) for literal, weight in terms], bound // divisor
