"""Shared-risk groups from where the nodes stand."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mdcs._errors import InputError, listed, quoted, require_choice, warn
from mdcs._model.network import Link, Network
from mdcs._numbers import Number, counted, to_decimal
from mdcs._readers.common import cells, columns
from mdcs._readers.disks import InPlane, OnSphere, Points
from mdcs._readers.formats.networkx_graph import as_network
from mdcs._units import KILOMETRES

if TYPE_CHECKING:
    import networkx as nx

Row = dict[str, Any]

COORDINATES = ("degrees", "plane")
EARTH_KM = 6371.0088  # the mean radius
_LONGITUDES = ("longitude", "lon", "lng")
_FARTHEST = 1e100  # squares of coordinates have to stay finite


def disk_groups(
    network: Network | nx.Graph[Any], radius: Number, *, coordinates: str | None = None
) -> list[Row]:
    """Every maximal set of links that one disk can hit, such as a flood or an earthquake.

    A link runs straight between its ends, or along their great circle. Touching it is a hit.

    Parameters
    ----------
    network
        Its nodes need coordinates: from its file, from ``nodes``, or as NetworkX's ``pos``.
    radius
        In km, or with a unit as in ``"500 m"``. In a plane, in the unit of the coordinates.
    coordinates
        ``"degrees"`` of longitude and latitude, or ``"plane"``. By default degrees if they can be.

    Returns
    -------
    list of dict
        A row for each member, as `read_network` takes them for ``groups``: ``group``,
        ``component``, and the centre of one such disk as ``longitude`` and ``latitude``, or ``x``
        and ``y``.

    Warns
    -----
    UserWarning
        For links that are left out as an end has no coordinates, and where degrees are a guess.

    Raises
    ------
    InputError
        If no link has coordinates at both ends, or the radius is not above 0.

    Examples
    --------
    >>> network = read_network("examples/backbone.csv", nodes="examples/backbone-sites.csv")
    >>> [row["component"] for row in disk_groups(network, 20) if row["group"] == "disk2"]
    ['AMS-LON', 'LON-PAR']
    """
    rows, notes = disk_rows(as_network(network), radius, coordinates)
    warn(notes)
    return rows


def disk_rows(
    network: Network, radius: Number, coordinates: str | None
) -> tuple[list[Row], list[str]]:
    """The rows, and the notes on what could change them."""
    if coordinates is not None:
        require_choice("--coordinates", coordinates, COORDINATES)
    links, notes = _placed(network)
    places = np.array(
        [[network._nodes[end].position for end in (link.tail, link.head)] for link in links]
    )
    fit_degrees = (abs(places) <= (360, 90)).all(axis=(1, 2))
    is_named = any(columns.key(x) in _LONGITUDES for x in network._account.used.get("node x", ()))
    if coordinates is None and not is_named:
        coordinates = "degrees" if fit_degrees.all() else "plane"
        notes.append(
            "The coordinates are read as longitude and latitude, and the radius in km. "
            "If they are not, set --coordinates to 'plane'."
            if coordinates == "degrees"
            else "The coordinates are not degrees, so the radius is read in their own unit."
        )
    if coordinates == "plane":
        axes, sets = ("x", "y"), _in_plane(places, radius)
    elif fit_degrees.all():
        axes, sets = ("longitude", "latitude"), _on_earth(places, radius, links)
    else:
        raise InputError(
            f"An end of link {quoted(links[fit_degrees.argmin()].id)} has no possible longitude "
            "and latitude. Correct it, or set --coordinates to 'plane'."
        )
    return [
        {"group": f"disk{number}", "component": links[member].id}
        | {axis: float(f"{value:.9g}") for axis, value in zip(axes, centre, strict=True)}
        for number, (members, centre) in enumerate(sets.items(), 1)
        for member in members
    ], notes


def _placed(network: Network) -> tuple[list[Link], list[str]]:
    lost = {
        end: None
        for link in network._links
        for end in (link.tail, link.head)
        if not all(abs(value) < _FARTHEST for value in network._nodes[end].position or [math.inf])
    }
    links = [link for link in network._links if link.tail not in lost and link.head not in lost]
    remedy = "Give the nodes a longitude and a latitude with --nodes FILE, or in NetworkX a pos."
    if not links:
        raise InputError(f"No link of {network.name} has coordinates at both ends. {remedy}")
    left_out = counted(len(network._links) - len(links), "link")
    note = f"There are no coordinates for {listed(lost, 6)}, which leaves {left_out} in no group."
    return links, [f"{note} {remedy}"] if lost else []


def _size(number: Number) -> float:
    size = float(to_decimal(number, "The radius"))
    if not 0 < size < _FARTHEST:
        raise InputError(f"The radius is {quoted(number)}. It must be finite and above 0.")
    return size


def _in_plane(places: Points, radius: Number) -> dict[tuple[int, ...], Sequence[float]]:
    sets = InPlane(places[:, 0], places[:, 1], _size(radius)).maximal_sets()
    return {members: centre.tolist() for members, centre in sets.items()}


def _on_earth(
    places: Points, radius: Number, links: Sequence[Link]
) -> dict[tuple[int, ...], Sequence[float]]:
    number, unit = cells.split_unit(radius.strip()) if isinstance(radius, str) else (radius, "")
    if (kilometres := KILOMETRES.get(unit.lower() or "km")) is None:
        raise InputError(f"The radius is in {quoted(unit)}, which is unknown. Use km, m, mi or ft.")
    angle = _size(number) * kilometres / EARTH_KM
    if angle >= math.pi / 2:
        raise InputError(f"A radius of {quoted(radius)} covers half the Earth. Give it in km.")
    east, north = np.radians(places[..., 0]), np.radians(places[..., 1])
    points = np.stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], 2
    )
    for place in np.flatnonzero(abs(points.sum(axis=1)).max(axis=1) < 1e-9).tolist():
        raise InputError(
            f"The ends of link {quoted(links[place].id)} are opposite each other on the Earth, so "
            "its way is unknown. Add a node on it."
        )
    sets = OnSphere(points[:, 0], points[:, 1], angle).maximal_sets()
    return {
        members: (math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y))))
        for members, (x, y, z) in sets.items()
    }
