"""An SNDlib file's modules as options: each is an upgrade that adds its capacity to its link's."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from mdcs._errors import quoted, suggestion
from mdcs._harden.options import UPGRADE, Option, to_cost
from mdcs._model.system import System
from mdcs._numbers import EXACT, tidy
from mdcs._readers.common import xml_tree
from mdcs._readers.common.capacities import flow_amounts
from mdcs._readers.common.columns import headed
from mdcs._readers.common.document import Document
from mdcs._readers.common.table import from_records
from mdcs._readers.formats.sndlib import unit_of


class _Offer(NamedTuple):
    line: int
    link: str
    setup_cost: str
    modules: list[tuple[str, str]]  # the capacity and the cost of each


def module_options(document: Document, system: System) -> list[Option]:
    capacities = {part.id: part.capacity for part in system.components}
    is_xml = document.text.lstrip().startswith("<")
    offers = list(_xml(document) if is_xml else _native(document))
    sizes, options = iter(_sizes(document, offers)), []
    for line, link, setup_cost, modules in offers:
        if link not in capacities:
            advice = suggestion(link, capacities)
            raise document.error(line, f"{quoted(link)} is not a link of the network. {advice}")
        origin, now = f"{document.name}, line {line}", capacities[link]
        setup = to_cost(setup_cost, f"{origin}: the setup cost")
        for _, price in modules:
            if (added := next(sizes)) is None:
                raise document.error(line, "a module's capacity is missing. Fill it in.")
            capacity = EXACT.add(now, added)
            cost = EXACT.add(to_cost(price, f"{origin}: the module's cost"), 0 if now else setup)
            options.append(Option(UPGRADE, link, tidy(cost), tidy(capacity), origin=origin))
    if not options:
        raise document.error(None, "it offers no modules. Give a table of options.")
    document.account.doubts.append(
        f"{document.name}: a link can get one of its modules, once. The setup cost counts where it "
        "has no capacity yet, and routing costs do not count."
    )
    return options


def _sizes(document: Document, offers: list[_Offer]) -> list[Decimal | None]:
    """Of all the modules, in the network's unit."""
    heading = headed("capacity", unit_of(document))
    records = [(offer.line, {heading: size}) for offer in offers for size, _ in offer.modules]
    table = from_records(document.name, document.stem, document.account, records)
    table.subject = "option"
    return flow_amounts(table, 0 if records else None, "module's capacity", {})


def _native(document: Document) -> Iterator[_Offer]:
    is_inside = False
    for line, text in enumerate(document.text.split("\n"), 1):
        match re.findall(r"[()]|[^\s()]+", text.partition("#")[0]):
            case [section, "("]:
                is_inside = section == "LINKS"
            case [")"]:
                is_inside = False
            case words if not words or not is_inside:
                pass
            case [link, "(", _, _, ")", _, _, _, setup, "(", *rest, ")"] if len(rest) % 2 == 0:
                yield _Offer(line, link, setup, list(zip(rest[::2], rest[1::2], strict=True)))
            case _:
                raise document.error(
                    line,
                    f"{quoted(text.strip())} is unreadable. Write ID ( FROM TO ), four numbers, "
                    "and ( CAPACITY COST ... ).",
                )


def _xml(document: Document) -> Iterator[_Offer]:
    for link in xml_tree.parse(document).all("networkStructure", "links", "link"):
        modules = [
            (module.text_at("capacity"), module.text_at("cost"))
            for module in link.all("additionalModules", "addModule")
        ]
        yield _Offer(
            link.line, link.attributes.get("id", ""), link.text_at("setupCost") or "0", modules
        )
