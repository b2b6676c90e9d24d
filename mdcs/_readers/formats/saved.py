"""A network as mdcs saves it: JSON that holds all that its files and side tables stated.

No common format has room for levels, groups, generators and terminals together.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from mdcs._errors import InputError, listed, quoted
from mdcs._model.network import NODE_PREFIX, Group, Level, Link, Network, Node
from mdcs._numbers import to_amount, to_probability
from mdcs._readers.common.cells import to_flag
from mdcs._readers.common.document import Document, ReadOptions, json_object
from mdcs._text import to_json_page

Part = TypeVar("Part", Link, Node, Group)

_VERSION_KEY, _VERSION = "mdcs_network", 1
_KEYS = {"tail": "from", "head": "to"}  # where a key is not the field's name
_UNSAVED = ("origin", "key", "kind")


def text_of(network: Network) -> str:
    content = {
        _VERSION_KEY: _VERSION,
        "unit": network._account.stated_unit,
        "nodes": list(map(_record, network._nodes.values())),
        "links": list(map(_record, network._links)),
        "generators": list(map(_record, network._generators)),
        "groups": list(map(_record, network._groups)),
        "sources": network._sources,
        "sinks": network._sinks,
        "out_of_service": sorted(network._account.skipped),
    }
    return to_json_page({key: value for key, value in content.items() if value})


def _record(part: Link | Node | Group) -> dict[str, Any]:
    defaults = part._field_defaults
    return {
        _KEYS.get(name, name): value
        for name, value in part._asdict().items()
        if name not in _UNSAVED and (name not in defaults or value != defaults[name])
    }


def read(document: Document, options: ReadOptions) -> Network:
    try:
        content = json.loads(
            document.text,
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=json_object,
        )
        if (version := content.pop(_VERSION_KEY)) != str(_VERSION):
            raise InputError(f"it has format version {quoted(version)}. Upgrade mdcs.")
        network = _network(content, document)
    except json.JSONDecodeError as error:
        raise document.error(
            error.lineno, f"the JSON is broken ({error.msg}). Save it again."
        ) from None
    except InputError as error:
        raise document.error(None, str(error)) from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise document.error(None, "it is not as mdcs saves a network. Save it again.") from None
    for key in content:
        document.account.pass_over(document.name, key, is_harmless=False)
    if options.directed or options.columns:
        document.account.doubts.append(
            f"{document.name}: it states its capacities, directions and groups itself, so "
            "--directed, --capacity and --column do not apply to it."
        )
    return network


def _network(content: dict[str, Any], document: Document) -> Network:
    def parts(key: str, kind: type[Part]) -> list[Part]:
        records = enumerate(content.pop(key, ()), 1)
        return [_part(kind, record, document.name, f"{key[:-1]} {n}") for n, record in records]

    nodes, links = parts("nodes", Node), parts("links", Link)
    generators = [link._replace(kind="generator") for link in parts("generators", Link)]
    groups = parts("groups", Group)
    sources, sinks = (
        {
            _text(name, key): None if amount is None else to_amount(amount, f"an amount in {key}")
            for name, amount in content.pop(key, {}).items()
        }
        for key in ("sources", "sinks")
    )
    ids = [link.id for link in links + generators] + [NODE_PREFIX + node.name for node in nodes]
    if len(set(ids)) < len(ids) or len({group.name for group in groups}) < len(groups):
        raise InputError("an id is repeated. Give each its own.")
    places = {end for link in links for end in link[1:3]} | {link.head for link in generators}
    places |= sinks.keys() | (sources.keys() - {link.tail for link in generators})
    named = {NODE_PREFIX + name for name in places} | {m for each in groups for m in each.members}
    if unknown := sorted(named.difference(ids)):
        raise InputError(f"it names {listed(unknown, 3)}, which it does not list. Correct that.")

    account = document.account
    unit = _text(content.pop("unit", ""), "the unit")
    if unit and account.stated_unit not in ("", unit):
        raise InputError(f"it is in {unit}, and the file before it is not. Give it first.")
    account.stated_unit = account.stated_unit or unit
    account.skipped.update(_text(name, "an id") for name in content.pop("out_of_service", ()))
    account.use("directed", "the graph's own")
    by_name = {node.name: node for node in nodes}
    return Network(document.stem, links, by_name, sources, sinks, generators, groups, account)


def _part(kind: type[Part], record: Mapping[str, Any], file: str, place: str) -> Part:
    names = {_KEYS.get(name, name): name for name in kind._fields if name not in _UNSAVED}
    for key in record.keys() - names.keys():
        raise InputError(f"{place} has the unknown key {quoted(key)}. Use {listed(names)}.")
    fields = {}
    for key, value in record.items():
        read: Callable[[Any, str], Any] = _READERS.get(key, _text)
        fields[names[key]] = read(value, f"{place}: the {key}")
    if "origin" in kind._fields:
        fields["origin"] = f"{file}, {place}"
    return kind(**fields)


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} is not text. Put it in quotes.")
    return value.encode().decode()  # JSON can spell half of a surrogate pair


def _items(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise TypeError
    return value


def _capacity(value: Any, what: str) -> Decimal | None:
    return None if value is None else to_amount(value, what)


def _levels(value: Any, what: str) -> tuple[Level, ...]:
    return tuple(
        Level(to_amount(capacity, what), None if share is None else to_probability(share, what))
        for capacity, share in map(_items, _items(value))
    )


def _position(value: Any, _what: str) -> tuple[float, float]:
    x, y = map(float, _items(value))
    return x, y


_READERS: dict[str, Callable[[Any, str], Any]] = {
    "capacity": _capacity,
    "directed": to_flag,
    "can_fail": to_flag,
    "carries_through": to_flag,
    "failure_probability": to_probability,
    "levels": _levels,
    "position": _position,
    "members": lambda value, what: tuple(_text(name, what) for name in _items(value)),
}
