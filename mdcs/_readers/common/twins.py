"""Things in a network that are nearly or wholly the same, and probably should be one."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count, repeat
from operator import eq, not_
from random import Random

from mdcs._errors import quoted
from mdcs._model.columnar import fields
from mdcs._model.network import Link

_PROBES = 1000
_SHORTEST_REPEAT = 3  # fewer equal rows are likely to be parallel circuits
_TYPOGRAPHY = str.maketrans("\u2010\u2012\u2013\u2014\u2212\u2018\u2019", "-----''", "\ufe0f\u034f")
# HTML's tags and spaces, Markdown's bold and code, a terminal's colours, and a closing mark.
_MARKUP = re.compile(r"</?(?:[biu]|em|strong|span|br)\b[^<>]*>|&nbsp;|\*\*|`|\x1b\[[\d;]*m|[.,;]$")
_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:\.0*)?")


def similar_names(names: Iterable[str], what: str = "nodes") -> Iterator[str]:
    """A name typed once in another way silently splits a node or a group in two."""
    names = list(names)
    whole = "".join(names)
    if whole.isascii() and whole.isalnum():  # only case and leading zeros can differ
        bare = map(str.lstrip, map(str.lower, names), repeat("0"))
        if len(set(bare)) == len(names):
            return
    first: dict[str, str] = {}
    pairs = [
        (twin, name) for name in names if (twin := first.setdefault(_bare(name), name)) != name
    ]
    for twin, name in pairs[:1]:
        looks_alike = unicodedata.normalize("NFC", twin) == unicodedata.normalize("NFC", name)
        how = ", whose accents are encoded differently," if looks_alike else ""
        more = f" So are {len(pairs) - 1:,} more such pairs." if pairs[1:] else ""
        yield f"{quoted(twin)} and {quoted(name)}{how} are read as two different {what}.{more}"


def _bare(name: str) -> str:
    if name.isascii() and name.isalnum():
        return name.lstrip("0") if name.isdigit() else name.lower()
    plain = unicodedata.normalize("NFKC", _MARKUP.sub("", name)).casefold().translate(_TYPOGRAPHY)
    plain = "".join(c for c in plain if not c.isspace() and unicodedata.category(c)[0] != "C")
    number = _WHOLE_NUMBER.fullmatch(plain)
    return number[1].lstrip("0") if number else plain


def reversed_links(links: Sequence[Link], can_be_directed: bool) -> Iterator[str]:
    """A list of both directions, read as two-way links, doubles every capacity."""
    tails, heads, directed = fields(Link, links, "tail head directed")
    if any(directed):
        tails, heads = (list(compress(ends, map(not_, directed))) for ends in (tails, heads))
    if len(tails) > _PROBES and _are_few_reversed(tails, heads):
        return
    pairs = set(zip(tails, heads, strict=True))
    loops = sum(map(eq, tails, heads))
    both = sum(map(pairs.__contains__, zip(heads, tails, strict=True))) - loops
    if 2 * both > len(tails):
        remedy = "pass --directed" if can_be_directed else "mark them as directed"
        yield (
            f"{both:,} of the {len(tails):,} two-way links are also listed the other way round, "
            f"and count twice. If each is one direction, {remedy}."
        )


def _are_few_reversed(tails: Sequence[str], heads: Sequence[str]) -> bool:
    """Where over half are, the chance that under a quarter of the probes are is below 1e-50."""
    probes = [(heads[row], tails[row]) for row in Random(0).sample(range(len(tails)), _PROBES)]
    starts = {tail for tail, _ in probes}
    rows = compress(count(), map(starts.__contains__, tails))
    found = {(tails[row], heads[row]) for row in rows}
    return 4 * sum(map(found.__contains__, probes)) < _PROBES


def repeated_table(parts: Sequence[Sequence[Link]]) -> Iterator[str]:
    """The same rows in two files or sheets, or pasted twice into one."""
    halves = [
        (links[: len(links) // 2], links[len(links) // 2 :])
        for links in parts
        if len(links) >= 2 * _SHORTEST_REPEAT and links[0][1:3] != links[1][1:3]
        if _has_its_first_ends_again(links)
    ]
    others = [(first, second) for place, first in enumerate(parts) for second in parts[:place]]
    repeats = [pair for pair in halves if _have_the_same_ends(*pair)]
    repeats += [(a, b) for b, a in others if _have_the_same_ends(a, b) or _mostly_overlap(a, b)]
    for first, second in repeats:
        yield (
            f"{second[0].origin}: these links repeat those from {first[0].origin} on, so each "
            "counts twice. If it is the same table, give it once."
        )


def _has_its_first_ends_again(links: Sequence[Link]) -> bool:
    tails, heads = fields(Link, links, "tail head")
    half = len(links) // 2
    rows = compress(count(half), map(eq, tails[half:], repeat(tails[0])))
    return any(heads[row] == heads[0] for row in rows)


def _mostly_overlap(first: Sequence[Link], second: Sequence[Link]) -> bool:
    """As an older and a newer copy of one table do."""
    shared = Counter(link[1:4] for link in first) & Counter(link[1:4] for link in second)
    return 2 * shared.total() > max(len(first), len(second))


def _have_the_same_ends(first: Sequence[Link], second: Sequence[Link]) -> bool:
    if len(first) != len(second) or len(first) < _SHORTEST_REPEAT:
        return False
    if first[0][1:3] not in zip(*fields(Link, second, "tail head"), strict=True):
        return False
    return Counter(link[1:3] for link in first) == Counter(link[1:3] for link in second)
