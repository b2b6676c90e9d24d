"""Writing files so that a failure never leaves half of one over a good one."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from mdcs._errors import InputError

FilePath = str | os.PathLike[str]

_EAGER_BYTES = 8 << 20


@contextmanager
def atomic_file(path: FilePath) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` once the block has succeeded."""
    with _explained(path):
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe must be written to, not replaced.
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(path).resolve()
        draft = _draft_beside(target)
        try:
            with io.BufferedWriter(_EagerFile(draft, "x")) as stream:
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: FilePath) -> Iterator[Path]:
    """A folder that becomes `path` if the block fills it. `path` must be new or empty."""
    import shutil

    with _explained(path):
        target = Path(path).resolve()
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError(f"{path} already exists and is not an empty folder. Name a new one.")
        draft = _draft_beside(target)
        draft.mkdir(parents=True)
        try:
            yield draft
            if any(draft.iterdir()):
                if target.exists():
                    target.rmdir()
                draft.replace(target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def write_text(path: FilePath, text: str) -> None:
    with atomic_file(path) as stream:
        stream.write(text.encode())


class _EagerFile(io.FileIO):
    """Has the disk write while the rest is computed, so that little is left for `fsync`."""

    _handed_over = 0

    def write(self, data: Any, /) -> int:
        written = super().write(data)
        start, end = self._handed_over, self.tell()
        if end - start > _EAGER_BYTES and hasattr(os, "posix_fadvise"):
            with suppress(OSError):
                os.posix_fadvise(self.fileno(), start, end - start, os.POSIX_FADV_DONTNEED)
            self._handed_over = end
        return written


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")


@contextmanager
def _explained(path: FilePath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"Cannot write {path}: {reason}. Choose another place.") from None
