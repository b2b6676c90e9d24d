"""What the two databases have in common: the steps of an export and of a deletion."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from contextlib import nullcontext
from typing import Any, ClassVar, Self

from mdcs._errors import DatabaseError
from mdcs._graph.content import Batch, Content, Shortages, group_prefix
from mdcs._graph.tables import MEASURES, SCHEMA, SERVES, Rows, Table
from mdcs._limits import Limits, Progress
from mdcs._text import FORMAT_VERSION, NEWEST_FORMAT

Row = dict[str, Any]
_DELETE_BATCH = 5000
_VERDICT = "MATCH (a:Analysis {id: $key}) SET a.verified = $ok"
_SETS = "MATCH (s:CutSet)-[:FOUND_BY]->(:Analysis {id: $key}) "
LOSSES = (
    "MATCH (:Analysis {id: $key})-[l:LETS_FAIL]->(c:Component) "
    "RETURN c.name AS name, l.events AS events, l.takes_out AS members"
)


class LoginError(DatabaseError):
    pass


class Store(ABC):
    batch_size: ClassVar[int]  # in INCLUDES relationships
    link_batch_size: ClassVar[int]  # in LEAVES_SHORT relationships
    frame_size: ClassVar[int]  # in rows
    name: str  # safe to print
    limits: Limits | None  # kept in every request

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def read(self, cypher: str, /, **parameters: Any) -> list[Row]: ...

    @abstractmethod
    def write(self, cypher: str, /, **parameters: Any) -> list[Row]: ...

    @abstractmethod
    def format_version(self) -> int | None:
        """None if mdcs has never written here."""

    @abstractmethod
    def create_schema(self) -> None: ...

    @abstractmethod
    def write_missing(self, table: Table, rows: Rows) -> None:
        """Add those of these rows that are not here yet."""

    @abstractmethod
    def write_batch(self, content: Content, batch: Batch) -> None: ...

    @abstractmethod
    def write_shortages(self, analysis: str, shortages: Shortages) -> None:
        """Link these sets to their vertices, all or none."""

    def has(self, table: Table) -> bool:
        """Whether a query may name it."""
        return True

    def discard_after(self, key: str, place: int) -> None:  # noqa: B027
        """Clear the way for writing an analysis's sets from the next place on."""

    def extend_schema(self) -> None:  # noqa: B027
        """Make room for what format version 2 adds."""

    def answer(self, question: str, /, **parameters: Any) -> list[Row]:
        """Run the Cypher of a named question, on either format version."""
        return self.read(question, **parameters)

    def migrate(self, version: int) -> None:
        """Bring the database up to this format version. Every step can be repeated."""
        self.create_schema()
        if version > FORMAT_VERSION:
            # The number goes first: from then on, an mdcs that would misread the rest refuses it.
            self.write_missing(SCHEMA, [("mdcs", version)])
            self.write(
                "MATCH (s:MdcsSchema) WHERE s.format_version < $version "
                "SET s.format_version = $version",
                version=version,
            )
            self.extend_schema()

    def check_limits(self) -> None:
        if self.limits:
            self.limits.check()

    def holds_analyses(self) -> bool:
        version = self.format_version()
        if version not in (None, *range(FORMAT_VERSION, NEWEST_FORMAT + 1)):
            raise DatabaseError(
                f"{self.name} has format version {version}, and this mdcs reads up to version "
                f"{NEWEST_FORMAT}. Upgrade mdcs, or use another database."
            )
        return version is not None

    def finished_analyses(self) -> set[str]:
        """The ids of the analyses that are here in full."""
        if not self.holds_analyses():
            return set()
        return {
            row["id"] for row in self.read("MATCH (a:Analysis {finished: true}) RETURN a.id AS id")
        }

    def sinks(self, key: str) -> list[str]:
        (row,) = self.read("MATCH (a:Analysis {id: $key}) RETURN a.sinks AS sinks", key=key)
        return list(row["sinks"])

    def is_traffic(self, key: str) -> bool:
        """Whether the analysis is of a traffic matrix, which has no one maximum flow."""
        (row,) = self.read("MATCH (a:Analysis {id: $key}) RETURN a.max_flow AS flow", key=key)
        return row["flow"] is None

    def labels(self, table: Table, key: str) -> dict[str, str]:
        return self._attached(table, key, "name")

    def unit(self, key: str) -> str | None:
        return next(iter(self._attached(MEASURES, key).values()), None)

    def served(self, key: str) -> set[str]:
        """The sinks with loads. None of them unless every set is linked to all it leaves short."""
        counts = self._attached(SERVES, key, "name")
        cypher = _SETS + "MATCH (s)-[r:LEAVES_SHORT]->(:Vertex) RETURN count(r) AS links"
        is_whole = counts and self.read(cypher, key=key)[0]["links"] == sum(counts.values())
        return set(counts) if is_whole else set()

    def export(self, content: Content, verified: bool | None, progress: Progress) -> bool:
        """Write an analysis, or finish it. False if it was all there already."""
        self.holds_analyses()
        self.migrate(content.version)
        key = content.analysis_id
        # The verdict goes in first, so that no interruption leaves a refuted analysis unmarked.
        if verified is not None:
            self.write(_VERDICT, key=key, ok=verified)
        if self.read("MATCH (a:Analysis {id: $key, finished: true}) RETURN a.id", key=key):
            return self._add_consequences(content, progress)  # an older mdcs stored none
        with self.limits.enforced() if self.limits else nullcontext():
            frame = content.frame(verified)
        for table, rows in frame:
            for start in range(0, len(rows), self.frame_size):
                self.write_missing(table, rows[start : start + self.frame_size])
        written = self._sets_written(key)
        self.discard_after(key, written)
        for batch in content.batches(self.batch_size, progress, after=written):
            self.write_batch(content, batch)
            progress(f"exported set {batch.sets[-1][2]:,} of {content.count:,}")
        if self._set_count(key) != content.count:
            raise DatabaseError("The analysis was changed during its export. Export it again.")
        self._add_consequences(content, progress)
        if verified is not None:  # another export may have been first to add the analysis
            self.write(_VERDICT, key=key, ok=verified)
        self.write("MATCH (a:Analysis {id: $key}) SET a.finished = true", key=key)
        return True

    def delete(self, key: str) -> None:
        """Delete an analysis, and its network if no other analysis has it."""
        self.write("MATCH (a:Analysis {id: $key}) SET a.finished = false", key=key)
        self.delete_sets(key)
        self.write(
            "MATCH (g:Component) WHERE g.id STARTS WITH $prefix DETACH DELETE g",
            prefix=group_prefix(key),
        )
        owner = "MATCH (:Analysis {id: $key})-[:OF_NETWORK]->(n:Network) "
        alone = owner + "MATCH (n)<-[:OF_NETWORK]-(a:Analysis) WITH n, count(a) AS k WHERE k = 1 "
        for row in self.read(alone + "RETURN n.id AS id", key=key):
            vertices = "(v:Vertex)-[:IN_NETWORK]->(:Network {id: $key})"
            self.write(
                f"MATCH (c:Component)-[:STARTS_AT]->{vertices} DETACH DELETE c", key=row["id"]
            )
            self.write(f"MATCH {vertices} DETACH DELETE v", key=row["id"])
            self.write(owner + "DETACH DELETE n", key=key)
        self.write("MATCH (a:Analysis {id: $key}) DETACH DELETE a", key=key)

    def delete_sets(self, key: str) -> None:
        for _ in range(0, self._set_count(key), _DELETE_BATCH):
            self.write(
                "MATCH (s:CutSet)-[:FOUND_BY]->(:Analysis {id: $key}) "
                "WITH s LIMIT $most DETACH DELETE s",
                key=key,
                most=_DELETE_BATCH,
            )

    def _add_consequences(self, content: Content, progress: Progress) -> bool:
        """Write the labels, the unit and who goes short. False if they were all there."""
        key = content.analysis_id
        # A result that was saved without labels does not take the stored ones away.
        written = [self._attach(table, key, rows) for table, rows in content.wording() if rows]
        if not content.loaded_sinks or self.served(key):
            return any(written)
        linked = (
            _SETS + "WHERE EXISTS { MATCH (s)-[:LEAVES_SHORT]->(:Vertex) } RETURN s.place AS at"
        )
        done = {row["at"] for row in self.read(linked, key=key)}
        tally: Counter[str] = Counter()
        for shortages in content.shortages(self.link_batch_size, progress, tally, done):
            self.write_shortages(key, shortages)
        self._attach(SERVES, key, content.served(tally))
        return True

    def _attached(self, table: Table, key: str, by: str = "id") -> dict[str, Any]:
        """The one property of these relationships of an analysis, by their other end."""
        (name,) = table.properties
        cypher = f"{_from_analysis(table)} RETURN b.{by} AS other, r.{name} AS value"
        rows = self.read(cypher, key=key) if self.has(table) else []
        return {row["other"]: row["value"] for row in rows}

    def _attach(self, table: Table, key: str, rows: Rows) -> bool:
        """Make these the analysis's relationships of their type. False if they were."""
        stored, wanted = self._attached(table, key), {other: value for _, other, value in rows}
        if stored == wanted:
            return False
        if not stored.items() <= wanted.items():
            self.write(f"{_from_analysis(table)} DELETE r", key=key)
        self.write_missing(table, rows)
        return True

    def _sets_written(self, key: str) -> int:
        """How far an earlier export came. 0 if an interrupted deletion has left holes."""
        (row,) = self.read(
            "MATCH (s:CutSet)-[:FOUND_BY]->(:Analysis {id: $key}) "
            "WHERE EXISTS { MATCH (s)-[:INCLUDES]->(:Component) } "
            "RETURN count(s) AS sets, max(s.place) AS place",
            key=key,
        )
        return int(row["sets"]) if row["sets"] == row["place"] else 0

    def _set_count(self, key: str) -> int:
        cypher = "MATCH (s:CutSet)-[:FOUND_BY]->(:Analysis {id: $key}) RETURN count(s) AS sets"
        return int(self.read(cypher, key=key)[0]["sets"])


def _from_analysis(table: Table) -> str:
    assert table.ends
    return f"MATCH (:Analysis {{id: $key}})-[r:{table.name}]->(b:{table.ends[1]})"
