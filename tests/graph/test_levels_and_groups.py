"""Every question on networks with levels and groups, against flows found by brute force."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import pytest
from hypothesis import Phase, given, settings

import mdcs
from graph_support import derated, dump
from mdcs._graph.asking import ask
from mdcs._graph.database import open_store
from mdcs._graph.questions import library
from mdcs._model.problem import plain_data
from support import chains, event_ids, flow_after, ids, problems


def name_of(event):
    return event.partition("@")[0]


class Truth:
    """What the questions should say of one analysis."""

    def __init__(self, cut_sets):
        self.problem = problem = cut_sets.problem
        data = plain_data(problem)
        self.parts = {part["id"]: part for part in data["components"]}
        self.members = {group["id"]: group["members"] for group in data.get("groups", ())}
        self.chains = chains(problem)
        self.sets = [list(event_ids(each)) for each in cut_sets]
        self.flow = cache(lambda *events: flow_after(problem, events))

    def breaks(self, *events):
        return self.flow(*sorted(events)) < self.problem.demand

    def targets(self, name):
        return self.members.get(name, [name])

    def chance(self, event):
        chain = self.chains[name_of(event)]
        return sum(list(chain.values())[list(chain).index(event) :])

    def eased(self, events):
        for event in events:
            chain = list(self.chains[name_of(event)])
            place = chain.index(event)
            yield [*(e for e in events if e != event), *chain[max(place - 1, 0) : place]]

    def remaining(self, out, most):
        return ids(
            events
            for size in range(most + 1)
            for names in combinations(self.chains, size)
            for events in product(*map(self.chains.get, names))
            if self.breaks(*out, *events)
            and not any(self.breaks(*out, *milder) for milder in self.eased(events))
        )

    def covers(self, out, order):
        """Whether the outage is a state of the analysis, within the order that it reaches."""
        down = {target for name in out for target in self.targets(name)}
        losses = [set(self.targets(n)) for n, chain in self.chains.items() if n in chain]
        reached = set().union(*(lost for lost in losses if lost <= down))
        return reached == down and order <= (self.problem.max_order or order)

    def shared_risks(self, events):
        return [
            group
            for group in events
            if group in self.members
            and not any(self.breaks(m, *set(events) - {group}) for m in self.members[group])
        ]


def check_listings(rows, truth):
    sets, demand = truth.sets, float(truth.problem.demand)
    names = [list(map(name_of, each)) for each in sets]
    flows = [float(truth.flow(*each)) for each in sets]
    listed = list(zip(sets, map(len, sets), flows, strict=True))
    assert rows("smallest-sets") == listed
    assert sorted(rows("largest-shortfalls")) == [
        (s, size, pytest.approx(demand - flow)) for s, size, flow in sorted(listed)
    ]
    assert sorted((row[0], row[2]) for row in rows("single-points-of-failure")) == sorted(
        (s[0], flow) for s, size, flow in listed if size == 1
    )
    assert sorted(rows("most-probable-sets")) == [
        (s, len(s), pytest.approx(math.prod(map(truth.chance, s)))) for s in sorted(sets)
    ]
    assert rows("shared-risk-sets") == [
        (s, size, risks, flow) for s, size, flow in listed if (risks := truth.shared_risks(s))
    ]
    uses = Counter(name for each in names for name in each)
    assert {row[0]: row[-1] for row in rows("component-ranking")} == uses
    assert {row[0] for row in rows("components-in-no-set")} == truth.chains.keys() - uses
    pairs = Counter(pair for each in names for pair in combinations(sorted(each), 2))
    assert {row[:2]: row[2] for row in rows("component-pairs")} == pairs
    for name in list(truth.chains)[::3]:
        holding = [row for row, each in zip(listed, names, strict=True) if name in each]
        assert rows("sets-with-component", component=name) == holding
        assert dict(rows("component-by-order", component=name)) == Counter(r[1] for r in holding)
    vertex = next(iter(truth.parts.values()))["to"]
    near = {name for name, part in truth.parts.items() if vertex in (part["from"], part["to"])}
    counts = [sum(not near.isdisjoint(truth.targets(n)) for n in each) for each in names]
    assert rows("sets-around-vertex", vertex=vertex) == [
        (s, len(s), count) for s, count in zip(sets, counts, strict=True) if count
    ]


def check_outage(rows, truth, out, most):
    ((safe, completed),) = rows("outage-is-safe", out=out)
    assert safe in (None, not truth.breaks(*out)), out
    assert safe is not None or not truth.covers(out, len(out)), out
    assert (completed > 0) == (safe is False)
    remaining = rows("remaining-after-outage", out=out, max_order=most)
    whole = truth.covers(out, len(out) + most)
    assert all(truth.breaks(*out, *s) and exhaustive == whole for s, _, exhaustive in remaining)
    if whole:
        assert ids(row[0] for row in remaining) == truth.remaining(out, most), out


def check_every_question(db, cut_sets, outages):
    key, truth, rng = mdcs.export(cut_sets, db)["analysis"], Truth(cut_sets), random.Random(1)
    with open_store(db, None) as store:

        def rows(name, **values):
            if "$limit" in library()[name].cypher:
                values["limit"] = 10_000
            found = store.answer(library()[name].cypher, analysis=key, **values)
            return [tuple(row.values()) for row in found]

        check_listings(rows, truth)
        names = [*truth.parts, *truth.members]
        chosen = [[name] for name in truth.members] + [m for m in truth.members.values() if m]
        chosen += [rng.sample(names, min(rng.choice([1, 1, 2, 3]), len(names))) for _ in outages]
        for out in chosen:
            check_outage(rows, truth, out, rng.choice([1, 2, 2]))


def test_random_networks(db, tag):
    @settings(max_examples=settings().max_examples // 25, phases=[Phase.generate])
    @given(problems(most_links=7, probabilities=(0.1, 0.3), levels=True, groups=True))
    def check(problem):
        check_every_question(db, mdcs.solve(replace(problem, name=tag)), range(5))

    check()


def test_analyses_of_one_network_do_not_disturb_each_other(db, tag):
    first, second = derated(tag), derated(tag, groups=False)
    key = mdcs.export(first, db)["analysis"]
    before = dump(db, tag, 2)
    assert all(before)
    others = [mdcs.export(each, db)["analysis"] for each in (second, derated(tag, demand=4))]
    for cut_sets in first, second:
        check_every_question(db, cut_sets, range(8))
    with pytest.raises(mdcs.InputError, match="no component"):
        mdcs.query("outage-is-safe", {"analysis": others[0], "out": "group:flood"}, db=db)
    changes = mdcs.query("changes", {"analysis": others[0], "other": key, "limit": 999}, db=db)
    assert ids(row["components"] for row in changes) == [
        each for each in ids([*first, *second]) if (each in ids(first)) != (each in ids(second))
    ]
    for other in others:
        mdcs.delete_analysis(other, db)
    assert dump(db, tag, 2) == before
    mdcs.delete_analysis(key, db)
    left = "MATCH (c:Component) WHERE c.id STARTS WITH $key OR c.name = 'node:9' RETURN c"
    assert mdcs.query(None, {"key": key}, cypher=left, db=db) == []


@pytest.fixture
def ducted(cli, file, db, tag):
    """Four parallel links of 5 that have to carry 6. Only the groups bring 1, 2 and 3 to 0."""
    links = "id,from,to,capacity,can_fail\n1,s,t,5,no\n2,s,t,5,no\n3,s,t,5,yes\n4,s,t,5,yes\n"
    groups = "group,component\nduct,1\nduct,4\nflood,2\nflood,3\nflood,4\n"
    done = cli(
        *("export", file(links, f"{tag}.csv"), "-ss", "-tt", "-d6", "--db", db),
        *("--groups", file(groups, "groups.csv"), "--levels", file("id,capacity\n3,0.5", "l.csv")),
    )
    key = done.stdout.split()[1]
    return lambda name, **values: ask(name, {"analysis": key, **values}, None, db, None)


def test_what_the_sets_cannot_tell(ducted):
    def safe(out):
        return ducted("outage-is-safe", out=out).rows[0]["safe"]

    assert list(map(safe, ["1", "2", "group:flood", "2,3,4"])) == [True, None, False, False]
    assert "never lets '3' fall to 0" in ducted("outage-is-safe", out="3").bounds[0]
    doubtful = ducted("remaining-after-outage", out="2", max_order=0)
    assert (doubtful.rows, len(doubtful.gaps)) == ([], 1)
    assert ducted("remaining-after-outage", out="1,4", max_order=0) == ([], [], [])
    shared = [(row["components"], row["shared_risks"]) for row in ducted("shared-risk-sets").rows]
    assert shared == [(["group:flood"], ["group:flood"]), (["3@0.5", "group:duct"], ["group:duct"])]
