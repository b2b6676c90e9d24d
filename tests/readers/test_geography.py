import itertools

import networkx as nx
import numpy as np
import pytest

import mdcs
from support import EXAMPLES

EARTH = 6371.0088


def graph_of(places, edges):
    graph = nx.MultiGraph(edges)
    nx.set_node_attributes(graph, dict(enumerate(map(tuple, places))), "pos")
    return graph


def sets_of(rows):
    by_name = itertools.groupby(rows, lambda row: row["group"])
    return {frozenset(int(row["component"]) - 1 for row in each) for _, each in by_name}


def on_earth(places):
    east, north = np.radians(np.asarray(places)).T
    return EARTH * np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]


def sampled_distances(graph, centres, in_degrees):
    """From each centre to each link, which is taken as a row of close points."""
    from scipy.spatial import KDTree

    lift = on_earth if in_degrees else np.asarray
    columns, steps = [], np.linspace(0, 1, 1500)[:, None]
    for ends in graph.edges():
        start, end = lift([graph.nodes[node]["pos"] for node in ends])
        points = start + steps * (end - start)
        if in_degrees:
            points *= EARTH / np.linalg.norm(points, axis=1)[:, None]
        chords = KDTree(np.unique(points, axis=0), 128).query(lift(centres))[0]
        columns.append(2 * EARTH * np.arcsin(chords / EARTH / 2) if in_degrees else chords)
    return np.array(columns).T


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("corner", "side", "radii", "coordinates"),
    [
        ((0, 0), 10, (0.3, 2), "plane"),
        ((160, 35), 40, (100, 700), "degrees"),  # across the date line
        ((8, 50), 0.001, (0.003, 0.015), "degrees"),  # a yard, and disks of a few metres
    ],
)
def test_against_dense_sampling(seed, corner, side, radii, coordinates):
    random = np.random.default_rng(seed)
    # A lattice gives parallel, collinear and coincident links.
    shares = random.integers(0, 4, (9, 2)) / 3 if seed % 2 else random.random((9, 2))
    graph = graph_of(corner + side * shares, random.integers(0, 9, (8, 2)).tolist())
    radius, in_degrees = random.uniform(*radii), coordinates == "degrees"
    rows = mdcs.disk_groups(graph, radius, coordinates=coordinates)
    found = sets_of(rows)

    ticks = np.linspace(-0.2, 1.2, 100)
    centres = corner + side * np.array(list(itertools.product(ticks, ticks)))
    for hit in np.unique(sampled_distances(graph, centres, in_degrees) <= radius, axis=0):
        assert any(set(np.flatnonzero(hit)) <= each for each in found)
    distances = sampled_distances(graph, [list(row.values())[2:] for row in rows], in_degrees)
    for row, own in zip(rows, distances, strict=True):
        assert own[int(row["component"]) - 1] <= radius * 1.004
    assert not any(first < second for first in found for second in found)


def test_a_region_that_no_grid_would_find():
    """Three sides of a triangle are hit together only from the centre of its incircle, radius 1."""
    graph = graph_of([(0, 0), (4, 0), (0, 3)], [(0, 1), (0, 2), (1, 2)])
    assert sets_of(mdcs.disk_groups(graph, 1, coordinates="plane")) == {frozenset({0, 1, 2})}
    assert len(sets_of(mdcs.disk_groups(graph, 0.999999, coordinates="plane"))) == 3


def test_degrees_are_measured_in_kilometres():
    graph = graph_of([(0, 0), (0, 5), (1, 0), (1, -5)], [(0, 1), (2, 3)])  # 111.195 km apart
    for radius, count in (55.6, 1), (55.59, 2), ("55600 m", 1):
        with pytest.warns(UserWarning, match="read as longitude and latitude"):
            assert len(sets_of(mdcs.disk_groups(graph, radius))) == count


def test_nodes_without_coordinates_are_named():
    graph = graph_of([(0, 0), (500, 0)], [(0, 1), (1, 2)])
    with pytest.warns(UserWarning, match="no coordinates for '2', which leaves 1 link in no group"):
        assert sets_of(mdcs.disk_groups(graph, 1, coordinates="plane")) == {frozenset({0})}


@pytest.mark.parametrize(
    ("places", "radius", "words"),
    [
        ([], 1, "No link of graph has coordinates"),
        ([(0, 0), (1, 1)], 0, "above 0"),
        ([(0, 0), (1, 1)], "3 furlongs", "unknown"),
        ([(0, 0), (1, 1)], 50_000, "half the Earth"),
        ([(0, 0), (180, 0)], 1, "opposite"),
        ([(0, 0), (1, 91)], 1, "no possible longitude"),
    ],
)
def test_refusals(places, radius, words):
    with pytest.raises(mdcs.InputError, match=words):
        mdcs.disk_groups(graph_of(places, [(0, 1)]), radius, coordinates="degrees")


@pytest.mark.parametrize("how", [("--radius", 50), ("--radius", 0.5, "--coordinates", "plane")])
def test_the_table_is_read_back_without_a_note(cli, tmp_path, how):
    links, sites = EXAMPLES / "backbone.csv", EXAMPLES / "backbone-sites.csv"
    assert not cli("groups", links, "--nodes", sites, *how, "-o", "disks.csv").stderr
    network = mdcs.read_network(links, nodes=sites, groups=tmp_path / "disks.csv")
    assert not network._account.notes
    rows = mdcs.disk_groups(network, how[1], coordinates=how[3] if how[2:] else None)
    same = mdcs.read_network(links, groups=rows)
    assert [group[:2] for group in network._groups] == [group[:2] for group in same._groups] != []
