"""What the two databases have in common: the steps of an export and of a deletion."""

from __future__ import annotations

from abc import ABC, abstractmethod
from contextlib import nullcontext
from typing import Any, ClassVar, Self

from mdcs._errors import DatabaseError
from mdcs._graph.content import Batch, Content, group_prefix
from mdcs._graph.tables import SCHEMA, Rows, Table
from mdcs._limits import Limits, Progress
from mdcs._text import FORMAT_VERSION, NEWEST_FORMAT

Row = dict[str, Any]
_DELETE_BATCH = 5000
_VERDICT = "MATCH (a:Analysis {id: $key}) SET a.verified = $ok"


class LoginError(DatabaseError):
    pass


class Store(ABC):
    batch_size: ClassVar[int]  # in INCLUDES relationships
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

    def export(self, content: Content, verified: bool | None, progress: Progress) -> bool:
        """Write an analysis, or finish it. False if it was all there already."""
        self.holds_analyses()
        self.migrate(content.version)
        key = content.analysis_id
        # The verdict goes in first, so that no interruption leaves a refuted analysis unmarked.
        if verified is not None:
            self.write(_VERDICT, key=key, ok=verified)
        if self.read("MATCH (a:Analysis {id: $key, finished: true}) RETURN a.id", key=key):
            return False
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
