"""Opening Ladybug's file: after a crash, in a small address space, or from an older version."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING

from mdcs._errors import DatabaseError
from mdcs._limits import Progress

if TYPE_CHECKING:
    from ladybug import Database

_WRITE_BUFFER = 192 << 20  # by default the buffer grows with the database
_MAX_SIZE = 1 << 38  # address space is reserved for this much; the default is more than some allow
_MAGIC = b"LBUG"  # the file starts with this, and then with its storage version
_FIRST_UNSUPPORTED_PYTHON = (3, 15)  # as in the marker in pyproject.toml
_LEFT_BY_A_CRASH = (".wal", ".wal.checkpoint", ".shadow")
_REMEDIES = {
    ("Could not set lock",): "Another program has it open. Try again when that has ended.",
    ("Cannot write to file", "Failed to sync", "No space left", "quota"): (
        "The disk seems to be full. Make room on it, then run the same command again."
    ),
    ("Permission denied", "Read-only file system"): (
        "Copy it, and the files beside it whose names start like its own, to a folder that you can "
        "write to."
    ),
    ("Mmap for size", "bad_alloc", "Maximum database size", "buffer pool is full"): (
        "Ladybug has too little memory. Raise ulimit -v if it is set, or use a Neo4j server."
    ),
    ("different version",): "Another version of Ladybug wrote it. Export to a new file.",
}


def why_unavailable() -> str | None:
    """What keeps this installation from using a database in a file, if anything does."""
    if find_spec("ladybug"):
        return None
    if sys.version_info >= _FIRST_UNSUPPORTED_PYTHON:
        remedy = ", which needs a Python below 3.15. Install mdcs[embedded] under one"
    else:
        remedy = '. Install mdcs with its extra, as in pip install ".[embedded]"'
    return f"A database in a file needs Ladybug{remedy}, or use a server with --db bolt://HOST."


def remedy_for(error: Exception) -> str | None:
    causes = _REMEDIES.items()
    return next((remedy for signs, remedy in causes if any(s in str(error) for s in signs)), None)


def open_file(path: str, writable: bool, notify: Progress) -> Database:
    if reason := why_unavailable():
        raise DatabaseError(reason)
    failure = "cannot be opened"
    try:
        try:
            return _open(path, writable, notify)
        except RuntimeError as error:
            torn = "WAL file is corrupted" in str(error)
            if (writable and not torn) or not any(
                os.path.exists(path + end) for end in _LEFT_BY_A_CRASH
            ):
                raise
        # Only a writer can finish a checkpoint. The file's lock keeps this from a live one.
        failure = "has an unfinished write, which cannot be completed now"
        _open(path, True, notify, torn).close()
        if torn:
            notify(f"The last writes to {path} were cut off, and are lost. Run that command again.")
        return _open(path, writable, notify)
    except (RuntimeError, UnicodeError, ImportError, MemoryError) as error:
        remedy = (
            remedy_for(error) or "Name a database of mdcs's, or a new file in a folder that exists."
        )
        cause = str(error).partition("\n")[0]
        raise DatabaseError(f"{path} {failure} ({cause}). {remedy}") from None


def _open(path: str, writable: bool, notify: Progress, torn: bool = False) -> Database:
    from ladybug import Database

    size, buffer, threads = _MAX_SIZE, _WRITE_BUFFER if writable else 0, 0
    if (room := _address_space_left()) is not None:
        # The file's largest size, the buffer and each thread's heap are all reserved in advance.
        share = max(room // 4, 16 << 20)
        size = min(size, 1 << share.bit_length() - 1)
        buffer, threads = min(buffer or share, share), 1
    stored = _storage_version(path)
    database = Database(
        os.path.abspath(path),
        read_only=not writable,
        buffer_pool_size=buffer,
        max_db_size=size,
        max_num_threads=threads,
        throw_on_wal_replay_failure=not torn,
    )
    if writable and stored and stored < (current := Database.get_storage_version()):
        notify(
            f"Writing to {path} upgrades it from Ladybug's storage version {stored} to {current}. "
            "The older Ladybug that wrote it can then no longer open it."
        )
    return database


def _storage_version(path: str) -> int | None:
    with suppress(OSError), open(path, "rb") as stream:
        if stream.read(len(_MAGIC)) == _MAGIC:
            return int.from_bytes(stream.read(8), "little")
    return None


def _address_space_left() -> int | None:
    """Under `ulimit -v`. None if there is no such limit."""
    if sys.platform == "win32":
        return None
    import resource

    import psutil

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit - psutil.Process().memory_info().vms
