"""Streaming an answer to a file, a block at a time and within the limits."""

from __future__ import annotations

import os
from contextlib import nullcontext
from dataclasses import replace
from typing import BinaryIO

from mdcs._engines.family import Block
from mdcs._errors import LimitError, require_choice, require_count
from mdcs._files import FilePath, atomic_file
from mdcs._limits import Limits
from mdcs._model.problem import traffic_of
from mdcs._results.background import behind
from mdcs._results.listing import Listing
from mdcs._results.ranking import sorted_listing
from mdcs._results.writers import WRITERS

_MANY_SETS = 100_000


def save(
    listing: Listing,
    file: FilePath | BinaryIO,
    format: str,
    limit: int | None,
    residual_flow: bool,
    limits: Limits,
    vectors: bool = False,
    sort: str = "file",
) -> None:
    """Write the sets. If a limit strikes, the text is closed as incomplete before it is raised."""
    require_choice("--format", format, WRITERS)
    require_count("--limit", limit, least=0)
    writers = WRITERS
    if traffic_of(listing.problem):
        from mdcs._results.traffic_writers import TRAFFIC_WRITERS as writers

        listing = replace(listing, jobs=limits.jobs)
    listing = sorted_listing(listing, sort, limits)
    writer = writers[format](listing, residual_flow, vectors)
    listed, stopped_by = 0, None
    with atomic_file(file) if isinstance(file, str | os.PathLike) else nullcontext(file) as stream:
        stream.write(writer.opening().encode())

        def write(block: Block, order: int, is_first: bool) -> None:
            stream.write(writer.text(block, order, is_first))

        # A pipe can block for ever, and a thread that waits there would not hear Ctrl-C.
        overlaps = limits.jobs > 1 and listing.count > _MANY_SETS and stream.seekable()
        try:
            with behind(write) if overlaps else nullcontext(write) as hand_over:
                for order, block in listing.blocks(limit):
                    limits.check()
                    hand_over(block, order, not listed)
                    listed += len(block) // order
                    limits.progress(f"writing set {listed:,} of {listing.count:,}")
        except LimitError as error:
            stopped_by = error
        complete = listing.complete_to_order is None and listed == listing.count
        stream.write(writer.closing(listed, complete).encode())
    if stopped_by:
        raise LimitError(
            f"{stopped_by} {listed:,} of {listing.count:,} sets were written. "
            "Ask for fewer with --max-order K or --limit N, or use --count."
        )
