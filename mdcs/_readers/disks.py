"""The maximal sets of links that one disk can hit, in the plane or on a sphere.

The centres from which a disk hits a link form a stadium: a circle around each end, and a side on
either hand. The centres that hit a whole set are the intersection of its stadiums. That region is
one end's circle, or else its outline passes from one curve to another somewhere. So it is enough to
try the ends, the points where a side joins its own circles, and those where two links' curves
cross. A needless candidate does no harm, since every point is the centre of some disk.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]  # one in each row
Indices = NDArray[np.intp]

# A candidate lies on an outline, so rounding must not put it outside.
_SLACK_OF_RADIUS, _SLACK_OF_EXTENT = 1e-9, 1e-13
_TESTS_AT_ONCE = 1 << 18


class Stadiums:
    """Links from `starts` to `ends`. The two subclasses say what is straight and what is round."""

    starts: Points
    ends: Points
    across: Points  # at right angles to each link
    along: tuple[Points, Points]  # its direction at its start and at its end
    lengths: Points
    radius: float
    end_reach: float  # the radius as a straight line from an end
    side_reach: float  # and as a distance along `across`

    def maximal_sets(self) -> dict[tuple[int, ...], Points]:
        """Each set, in order, with the centre of one disk that hits it."""
        found: dict[tuple[int, ...], Points] = {}
        middles = (self.starts + self.ends) / 2
        self._slack = _SLACK_OF_RADIUS * self.radius + _SLACK_OF_EXTENT * abs(self.starts).max()
        for link in range(len(middles)):
            gaps = _norm(middles - middles[link]) - (self.lengths + self.lengths[link]) / 2
            near = np.flatnonzero(gaps <= 2 * (self.radius + self._slack))
            centres = self._candidates(link, near[near > link])
            for some in np.array_split(centres, 1 + len(centres) * len(near) // _TESTS_AT_ONCE):
                for centre, hit in zip(some, self._hits(some[:, None], near), strict=True):
                    found.setdefault(tuple(near[hit].tolist()), centre)
        return {links: found[links] for links in sorted(_maximal(list(found)))}

    def _candidates(self, link: int, others: Indices) -> Points:
        own = np.full_like(others, link)
        tips = self.starts[link], self.ends[link]
        joints = [self._beside(tip, hand * self.across[link]) for tip in tips for hand in (1, -1)]
        centres = [np.array([*tips, *joints])]
        with np.errstate(divide="ignore", invalid="ignore"):  # parallel curves give no point
            for points in self._crossings(own, others):
                centres.append(points[self._hits(points, own) & self._hits(points, others)])
        return np.concatenate(centres)

    def _hits(self, centres: Points, links: Indices) -> NDArray[np.bool_]:
        from_start, from_end = centres - self.starts[links], centres - self.ends[links]
        is_alongside = (_dot(from_start, self.along[0][links]) > 0) & (
            _dot(from_end, self.along[1][links]) < 0
        )
        by_side = abs(_dot(from_start, self.across[links])) <= self.side_reach + self._slack
        by_end = np.minimum(_norm(from_start), _norm(from_end)) <= self.end_reach + self._slack
        return np.asarray(by_end | (is_alongside & by_side))

    def _beside(self, point: Points, direction: Points) -> Points:
        """One radius away."""
        raise NotImplementedError

    def _crossings(self, first: Indices, second: Indices) -> Iterator[Points]:
        """For each way in which two links' curves can cross, a point for each pair of links."""
        raise NotImplementedError


class InPlane(Stadiums):
    def __init__(self, starts: Points, ends: Points, radius: float) -> None:
        self.starts, self.ends, self.lengths = starts, ends, _norm(ends - starts)
        self.radius = self.end_reach = self.side_reach = radius
        heading = _unit(ends - starts, otherwise=np.array([1.0, 0.0]))
        self.along, self.across = (heading, heading), _turned(heading)

    def _beside(self, point: Points, direction: Points) -> Points:
        return point + self.radius * direction

    def _crossings(self, first: Indices, second: Indices) -> Iterator[Points]:
        tips, radius = (self.starts, self.ends), self.radius
        for one, other in product(tips, tips):
            apart = other[second] - one[first]
            distance = _norm(apart)
            yield from self._on_circle(one[first], apart / distance[:, None], distance / 2)
        for (round_, straight), tip, hand in product(
            [(first, second), (second, first)], tips, (radius, -radius)
        ):
            across = self.across[straight]
            offset = _dot(self.starts[straight] - tip[round_], across) + hand
            yield from self._on_circle(tip[round_], across, offset)
        heading, across = self.along[0][first], self.across[second]
        for hand, other_hand in product((radius, -radius), repeat=2):
            start = self.starts[first] + hand * self.across[first]
            offset = _dot(self.starts[second] - start, across) + other_hand
            yield start + (offset / _dot(heading, across))[:, None] * heading

    def _on_circle(self, centre: Points, direction: Points, offset: Points) -> Iterator[Points]:
        """The two points of a circle that lie `offset` from its centre in this direction."""
        for way in _ways(direction, _turned(direction), offset / self.radius):
            yield self._beside(centre, way)


class OnSphere(Stadiums):
    """Points are unit vectors, the radius is an angle, and a link follows its great circle.

    Every curve is then a circle about an axis: an end, or a pole of the link's great circle.
    """

    def __init__(self, starts: Points, ends: Points, radius: float) -> None:
        self.starts, self.ends, self.radius = starts, ends, radius
        self.lengths = 2 * np.arcsin(np.minimum(_norm(ends - starts) / 2, 1))
        self.end_reach, self.side_reach = 2 * math.sin(radius / 2), math.sin(radius)
        # A link of no length lies on any great circle through its place.
        anywhere = np.cross(starts, np.eye(3)[abs(starts).argmin(axis=1)])
        self.across = _unit(np.cross(starts, ends - starts), anywhere / _norm(anywhere)[:, None])
        self.along = np.cross(self.across, starts), np.cross(self.across, ends)

    def _beside(self, point: Points, direction: Points) -> Points:
        return math.cos(self.radius) * point + math.sin(self.radius) * direction

    def _crossings(self, first: Indices, second: Indices) -> Iterator[Points]:
        small = math.cos(self.radius), math.sin(self.radius)  # its height on its axis, and its size

        def circles(links: Indices) -> list[tuple[tuple[float, float], Points]]:
            ends = [(small, tip[links]) for tip in (self.starts, self.ends)]
            return ends + [(small[::-1], hand * self.across[links]) for hand in (1, -1)]

        for pair in product(circles(first), circles(second)):
            # Walking round the smaller circle keeps the digits that a disk of metres needs.
            ((height, size), axis), ((other_height, _), other) = sorted(pair, key=lambda c: c[0][1])
            sideways = np.cross(axis, other - axis)
            sine = _norm(sideways)
            sideways /= sine[:, None]
            rise = other_height - height + height * _dot(other - axis, other - axis) / 2
            for way in _ways(np.cross(sideways, axis), sideways, rise / (size * sine)):
                yield height * axis + size * way


def _ways(forwards: Points, sideways: Points, cosine: Points) -> Iterator[Points]:
    """The two directions at this angle. Curves that just miss each other give their nearest."""
    cosine = np.clip(cosine, -1, 1)[:, None]
    for hand in 1, -1:
        yield cosine * forwards + hand * np.sqrt(1 - cosine**2) * sideways


def _maximal(sets: list[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
    holders: dict[int, int] = defaultdict(int)  # for each link, a bit for each kept set with it
    bit = 1
    for links in sorted(sets, key=len, reverse=True):
        supersets = bit - 1
        for link in links:
            supersets &= holders[link]
        if not supersets:
            for link in links:
                holders[link] |= bit
            bit <<= 1
            yield links


def _dot(first: Points, second: Points) -> Points:
    return np.asarray(np.einsum("...i,...i", first, second))


def _norm(vectors: Points) -> Points:
    return np.sqrt(_dot(vectors, vectors))


def _unit(vectors: Points, otherwise: Points) -> Points:
    norms = _norm(vectors)[:, None]
    return np.where(norms > 0, vectors / np.where(norms > 0, norms, 1), otherwise)


def _turned(vectors: Points) -> Points:
    return np.stack([-vectors[:, 1], vectors[:, 0]], axis=1)
