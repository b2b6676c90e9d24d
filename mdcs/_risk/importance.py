"""The measures of each component's part in the risk, with bounds where the risk has them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from mdcs._model.system import Component
from mdcs._risk.figures import Conditional, Share, Span

Row = dict[str, Any]

# A figure is given only where its bounds are this close, as a share of the lower one.
_CLOSE = 0.1
_CLOSE_SHARES = 0.02  # criticality is a share of the risk, so there this much is close too


def importance_rows(
    components: list[Component],
    risk: Span,
    given: Mapping[str, Conditional],
    shortfall_shares: Mapping[str, Share] | None,
) -> list[Row]:
    """The most critical first. A component that `given` lacks cannot matter."""
    idle = Conditional(risk, risk, Span(0.0, 0.0), Span(0.0, 0.0))
    ranked = []
    for component in components:
        q = component.failure_probability or 0.0
        spans = _measures(risk, given.get(component.id, idle))
        row: Row = {"component": component.id, "failure_probability": q}
        row |= {name: _figure(name, span) for name, span in spans.items()}
        share = None if shortfall_shares is None else shortfall_shares.get(component.id, Share(0.0))
        row["shortfall_share"], row["shortfall_share_margin"] = share or (None, None)
        if any(span and span.low != span.high for span in spans.values()) or risk.low < risk.high:
            row["bounds"] = {name: span and list(span) for name, span in spans.items()}
        # Rounded, so that equals stay in the file's order whatever the order of summation.
        rank = [
            -float(f"{span[end] if (span := spans[name]) else 0:.10e}")
            for end in (0, 1)
            for name in ("criticality", "birnbaum")
        ]
        ranked.append((rank, row))
    return [row for _, row in sorted(ranked, key=lambda pair: pair[0])]


def _measures(risk: Span, given: Conditional) -> dict[str, Span | None]:
    working, failed, birnbaum, gain = given
    criticality = achievement = reduction = None
    if risk.high and not birnbaum.high:
        criticality, achievement, reduction = Span(0.0, 0.0), Span(1.0, 1.0), Span(1.0, 1.0)
    elif risk.high:
        criticality = _ratio(gain, risk, 0.0, 1.0)
        achievement = _ratio(failed, risk, 1.0, math.inf)
        reduction = _ratio(risk, working, 1.0, math.inf)
    return {
        "birnbaum": birnbaum,
        "criticality": criticality,
        "fussell_vesely": criticality,
        "risk_achievement_worth": achievement,
        "risk_reduction_worth": reduction,
    }


def _ratio(above: Span, below: Span, least: float, most: float) -> Span:
    ends = (above.low, below.high), (above.high, below.low)
    return Span(*(min(max(a / b if b else math.inf if a else 0.0, least), most) for a, b in ends))


def _figure(name: str, span: Span | None) -> float | None:
    if span is None or span.low == span.high:
        return span and span.low
    allowed = max(_CLOSE * span.low, _CLOSE_SHARES * (name in ("criticality", "fussell_vesely")))
    return (span.low + span.high) / 2 if span.high - span.low <= allowed else None
