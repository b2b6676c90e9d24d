"""What the two databases have in common: the steps of an export and of a deletion."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

from mdcs._errors import DatabaseError
from mdcs._graph.content import Batch, Content
from mdcs._limits import Progress
from mdcs._text import FORMAT_VERSION

Row = dict[str, Any]
_DELETE_BATCH = 5000


class LoginError(DatabaseError):
    pass


class Store(ABC):
    batch_size: ClassVar[int]  # in INCLUDES relationships
    name: str  # safe to print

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
    def write_frame(self, content: Content) -> None:
        """Add what is missing of the network and the analysis, which starts as unfinished."""

    @abstractmethod
    def write_batch(self, content: Content, batch: Batch) -> None: ...

    def holds_analyses(self) -> bool:
        version = self.format_version()
        if version not in (None, FORMAT_VERSION):
            raise DatabaseError(
                f"{self.name} has format version {version}, and this mdcs knows version "
                f"{FORMAT_VERSION}. Upgrade mdcs, or use another database."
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
        self.create_schema()
        key = content.analysis_id
        is_new = not self.read("MATCH (a:Analysis {id: $key, finished: true}) RETURN a.id", key=key)
        if is_new:
            self.write_frame(content)
            for batch in content.batches(self.batch_size):
                self.write_batch(content, batch)
                progress(f"exporting set {batch.sets[-1][2]:,} of {content.count:,}")
            if self._set_count(key) != content.count:
                raise DatabaseError("The analysis was changed during its export. Export it again.")
            self.write("MATCH (a:Analysis {id: $key}) SET a.finished = true", key=key)
        if verified is not None:
            self.write("MATCH (a:Analysis {id: $key}) SET a.verified = $ok", key=key, ok=verified)
        return is_new

    def delete(self, key: str) -> None:
        """Delete an analysis, and its network if no other analysis has it."""
        self.write("MATCH (a:Analysis {id: $key}) SET a.finished = false", key=key)
        self.delete_sets(key)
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

    def _set_count(self, key: str) -> int:
        cypher = "MATCH (s:CutSet)-[:FOUND_BY]->(:Analysis {id: $key}) RETURN count(s) AS sets"
        return int(self.read(cypher, key=key)[0]["sets"])
