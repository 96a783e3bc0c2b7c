"""Writing a file whole or not at all, and never over somebody else's."""

import hashlib
import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: Path, content: bytes) -> None:
    with writing(path) as file:
        file.write(content)


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A file that is replaced keeps its permissions, and a pipe stays one."""
    if path.exists() and not path.is_file():
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"The folder of {path} does not exist.")
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():  # before anything private is in it
                _copy_permissions(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(folder: Path) -> None:
    """Remove what a process left behind that was killed while it wrote."""
    for draft in folder.rglob(f".{16 * '[0-9a-f]'}.part"):
        draft.unlink(missing_ok=True)


def _copy_permissions(source: Path, target: Path) -> None:
    if hasattr(os, "chown"):
        status = source.stat()
        with suppress(OSError):  # not every user may give a file away
            os.chown(target, -1, status.st_gid)
            os.chown(target, status.st_uid, -1)
    shutil.copymode(source, target)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def source_key(path: Path) -> str:
    """Return what tells a file from all others, but not where it lies."""
    return digest(os.fsencode(os.path.realpath(path)))


def without_folders(message: str, paths: Iterable[Path]) -> str:
    """Cut the folders above some absolute paths out of a text: they may name people."""
    places = (place for path in paths for place in (path, Path(os.path.realpath(path))))
    folders = {f"{up}{os.sep}" for place in places for up in place.parents[:-1]}
    spellings = folders | {repr(folder)[1:-1] for folder in folders}
    for folder in sorted(spellings, key=len, reverse=True):
        message = message.replace(folder, "")
    return message


class Ledger:
    """Knows the files below a folder that a command wrote, and that nobody has changed.

    A hidden file lists a digest of each name with its content. The entry is made
    first, so that a file is ours wherever the writing was cut off.
    """

    def __init__(self, folder: Path, command: str) -> None:
        self.command = command
        self.folder, self.path = folder, folder / ".sklearn-ordinal-written"
        self.entries = (
            set(self.path.read_bytes().split()) if self.path.exists() else set()
        )

    def _entry(self, path: Path, content: bytes | BinaryIO) -> bytes:
        name = os.fsencode(f"{self.command} {path.relative_to(self.folder).as_posix()}")
        file: Any = io.BytesIO(content) if isinstance(content, bytes) else content
        hashed = hashlib.file_digest(file, lambda: hashlib.sha256(name + b"\0"))
        return hashed.hexdigest().encode()

    def is_ours(self, path: Path) -> bool:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return self._entry(path, file) in self.entries

    def check_replaceable(self, path: Path, remedy: str) -> None:
        if path.exists() and not self.is_ours(path):
            raise FileExistsError(
                f"{path} was not written by {self.command}, or was changed since, so "
                f"it is kept. Move it away, or {remedy}."
            )

    def enter(self, path: Path, content: bytes | BinaryIO) -> None:
        entry = self._entry(path, content)
        if entry not in self.entries:
            with self.path.open("ab") as file:
                file.write(b"\n" + entry)  # which also ends a line that was torn
                file.flush()
                os.fsync(file.fileno())
            self.entries.add(entry)

    def write(self, path: Path, text: str) -> None:
        self.enter(path, text.encode())
        write_text(path, text)
