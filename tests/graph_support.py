"""Networks and checks that the graph tests share."""

import json
import math
from dataclasses import replace
from decimal import Decimal

import networkx as nx

import mdcs
from mdcs._graph import tables
from mdcs._graph.database import open_store
from mdcs._model.network import Group, Level
from mdcs._readers.formats.networkx_graph import as_network
from support import grid

ODD = [
    "it's",
    'a"b',
    "back\\slash\\",
    "{x}",
    "$out",
    "Łódź",
    "東京",
    "a,b;c",
    "two\nlines",
    " 007 ",
]
ODD += ["NULL", "[1,2]", "=1+1", "') DETACH DELETE (n"]


def odd_network(tag):
    """A grid whose links and nodes have awkward names, with a dead end and an unlimited link."""
    graph = grid(3, 4)
    graph.add_edge(5, "dead end", capacity=math.inf)
    for number, (*_, data) in enumerate(graph.edges(data=True)):
        data["id"] = ODD[number] if number < len(ODD) else str(number)
        data["failure_probability"] = 2.0 ** -(1 + number % 5)
    graph.name = tag + "'\"\\"
    return nx.relabel_nodes(graph, {6: "v'\"\\${}"})


def derated(tag, groups=True, demand=6):
    """The odd grid with levels, some without 0, and with groups that overlap."""
    graph = odd_network(tag)
    graph.edges[1, 2]["can_fail"] = False
    network = as_network(graph)
    for number, levels in (0, (3, 1, 0)), (1, (2,)), (4, ("2.5", 0)), (8, (3, 1)), (15, (2, 0)):
        lower = tuple(Level(Decimal(level), 1 / 16) for level in levels)
        network._links[number] = network._links[number]._replace(levels=lower)
    if groups:
        network._groups = [
            Group("it's, a duct", (ODD[0], ODD[3], graph.edges[1, 2]["id"]), 1 / 8),
            Group("flood", (ODD[3], ODD[8], "node:9"), 1 / 4),
        ]
    return mdcs.solve(mdcs.define_problem(network, 0, 11, demand, max_order=3))


def towns(tag, unit="MW", east="East's end", levels=False):
    """Three loads, with labels and a unit. Vertex `w` only supplies, and `n` is also a label."""
    graph = nx.MultiGraph(name=tag)
    graph.add_nodes_from([("w", {"label": "n"}), ("n", {"label": "North"}), ("e", {"label": east})])
    for number, (*ends, capacity) in enumerate(["wn8", "ne4", "ws6", "se3", "ws2"], 1):
        graph.add_edge(*ends, id=str(number), capacity=int(capacity), failure_probability=0.125)
    network = as_network(graph)
    for name, label in graph.nodes(data="label"):
        network._nodes[name] = network._nodes[name]._replace(label=label)
    network._links[0] = network._links[0]._replace(label="Main")
    network._account = replace(network._account, stated_unit=unit)
    if levels:
        lower = (Level(Decimal(2), 1 / 16), Level(Decimal(0), 1 / 16))
        network._links[0] = network._links[0]._replace(levels=lower)
        network._groups = [Group("duct", ("3", "5"), 1 / 8)]
    return mdcs.solve(mdcs.define_problem(network, "w", {"n": 3, "e": 3, "s": 4}, 10))


def imports():
    """What is imported offline, by the start of its network's name. The last is of version 2."""
    return {
        "plain": solved(odd_network("plain"), 8),
        "towns": towns("towns"),
        "derated": derated("derated"),
    }


def solved(graph, demand, **options):
    return mdcs.minimal_d_cut_sets(graph, 0, 11, demand, **options)


def dump(db, tag, version=1):
    """Every node and relationship of the tagged networks, without the absent properties."""
    own = "(n:Network) WHERE n.name STARTS WITH $tag MATCH"
    analyses = "(n)<-[:OF_NETWORK]-(a:Analysis)"
    queries = [
        "(n)<-[:IN_NETWORK]-(x:Vertex) RETURN x, n",
        "(n)<-[:IN_NETWORK]-(v:Vertex)<-[:STARTS_AT]-(x:Component) RETURN x, v.id AS other",
        "(n)<-[:IN_NETWORK]-(v:Vertex)<-[:ENDS_AT]-(x:Component) RETURN x.id AS id, v.id AS other",
        f"{analyses} RETURN a",
        f"{analyses}-[:LETS_FAIL]->(x:Component) RETURN a.id AS id, x.id AS other",
        f"{analyses}<-[:FOUND_BY]-(x:CutSet) RETURN x",
        f"{analyses}<-[:FOUND_BY]-(x:CutSet)-[:INCLUDES]->(c) RETURN x.id AS id, c.name AS other",
    ]
    if version > 1:
        queries += [
            f"{analyses}-[:LETS_FAIL]->(x)-[:TAKES_OUT]->(c) RETURN x, c.id AS other",
            f"{analyses}-[r:LETS_FAIL]->(x) RETURN x.id AS id, r.events AS e, r.takes_out AS t",
            f"{analyses}<-[:FOUND_BY]-(x:CutSet)-[r:INCLUDES]->(c) "
            "RETURN x.id AS id, c.id AS other, r.level AS level, r.level_exact AS exact",
        ]

    added = [
        (table, f"-[r:{table.name}]->(x) RETURN a.id AS id, x.id AS x, r.{name} AS value")
        for table in (tables.NAMES_VERTEX, tables.NAMES_COMPONENT, tables.MEASURES, tables.SERVES)
        for name in table.properties
    ]
    short = "<-[:FOUND_BY]-(x:CutSet)-[:LEAVES_SHORT]->(v) RETURN x.id AS id, v.id AS other"
    added.append((tables.LEAVES_SHORT, short))

    def present(value):
        is_node = isinstance(value, dict)
        return {k: present(v) for k, v in value.items() if v is not None} if is_node else value

    with open_store(db, None) as store:

        def rows(text):
            found = store.answer(f"MATCH {own} {text}", tag=tag)
            return sorted(json.dumps(present(row), sort_keys=True) for row in found)

        extras = [row for table, text in added if store.has(table) for row in rows(analyses + text)]
        return [*map(rows, queries), *([extras] if extras else [])]


def assert_whole(db, tag, cut_sets):
    cypher = (
        "MATCH (:Network {name: $tag})<-[:OF_NETWORK]-(:Analysis {finished: true})<-[:FOUND_BY]-"
        "(s:CutSet)-[:INCLUDES]->(c) RETURN count(DISTINCT s.id) AS sets, count(*) AS members"
    )
    members = sum(order * count for order, count in cut_sets.count_by_order.items())
    rows = mdcs.query(None, {"tag": tag}, cypher=cypher, db=db)
    assert rows == [{"sets": cut_sets.count, "members": members}]
