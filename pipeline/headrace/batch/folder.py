"""The output folder: one run holds it, and a site's files in it change all at once."""

import errno
import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from headrace.batch.state import HISTORY, SITE_FILES
from headrace.errors import HeadraceError

INDEX = "index.html"
TABLE = "summary.csv"
_WORK = ".headrace"


class BusyError(HeadraceError):
    """Another run holds the output folder."""


@dataclass(frozen=True)
class OutputFolder:
    """An output folder that this run holds."""

    path: Path

    @property
    def _staging(self) -> Path:
        return self.path / _WORK / "staging"

    @property
    def _aside(self) -> Path:
        return self.path / _WORK / "aside"

    def replace_site(self, name: str, files: Mapping[str, bytes], keep: Collection[str]) -> None:
        """Make `files`, with those present that are named in `keep`, the outputs of a site.

        Whenever this is stopped, a reader finds all the old outputs or all the new.
        """
        live, stage = self.path / name, self._staging / name
        try:
            stage.mkdir()
            for file, content in files.items():
                # All else can be made again after a power cut.
                _write(stage / file, content, durable=file == HISTORY)
            for file in keep:
                if (live / file).is_file():
                    _duplicate(live / file, stage / file)
            if live.exists():
                self._swap(name)
                self._hand_back(name)
            else:
                stage.rename(live)
        finally:
            self._tidy(name)

    def replace_files(self, files: Mapping[str, bytes]) -> None:
        """Replace files at the top of the folder, once all of them are written."""
        try:
            for name, content in files.items():
                _write(self._staging / name, content)
            for name in files:
                (self._staging / name).replace(self.path / name)
        finally:
            for name in files:
                (self._staging / name).unlink(missing_ok=True)

    def recover(self) -> None:
        """Clear up after a run that was killed."""
        for folder in (self._aside, self._staging):
            folder.mkdir(exist_ok=True)
            for left in list(folder.iterdir()):
                if left.name in (INDEX, TABLE):
                    left.unlink()
                else:
                    self._tidy(left.name)

    def _swap(self, name: str) -> None:
        live, stage, aside = self.path / name, self._staging / name, self._aside / name
        if not _exchange(stage, live):
            live.rename(aside)
            stage.rename(live)
            aside.rename(stage)

    def _hand_back(self, name: str) -> None:
        """Put the user's own folder back, with the new outputs in it.

        It may hold other files, have permissions of its own, or be some shell's working folder.
        """
        live, original = self.path / name, self._staging / name
        with suppress(OSError):
            for file in SITE_FILES:
                (original / file).unlink(missing_ok=True)
                if (live / file).exists():
                    _duplicate(live / file, original / file)
            self._swap(name)

    def _tidy(self, name: str) -> None:
        live, stage, aside = self.path / name, self._staging / name, self._aside / name
        if os.path.lexists(aside):
            aside.rename(stage if live.exists() else live)
        if stage.is_symlink():
            self._hand_back(name)
        if stage.is_symlink() or not stage.is_dir():
            return
        for item in list(stage.iterdir()):
            if item.name in SITE_FILES and not item.is_dir():
                item.unlink()
            else:
                live.mkdir(exist_ok=True)
                item.rename(_vacant(live / item.name))
        stage.rmdir()


@contextmanager
def hold(path: Path) -> Iterator[OutputFolder]:
    """The output folder, locked and cleared up. Raises BusyError if another run has it."""
    try:
        (path / _WORK).mkdir(parents=True, exist_ok=True)
        lock = (path / _WORK / "lock").open("ab")
    except OSError as error:
        raise HeadraceError(
            f"{path}: cannot be used for the outputs ({error.strerror}); give another with --out"
        ) from error
    with lock:
        if not _locked(lock):
            raise BusyError(
                f"{path}: another run holds this folder; wait for it, or give another with --out"
            )
        folder = OutputFolder(path)
        folder.recover()
        yield folder


def _locked(file: BinaryIO) -> bool:
    """Take a lock that ends with this process. Unlike `flock`, no forked worker inherits it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EAGAIN):
            raise
        return False
    return True


def _write(path: Path, content: bytes, *, durable: bool = False) -> None:
    with path.open("wb") as file:
        file.write(content)
        if durable:
            file.flush()
            os.fsync(file.fileno())


def _duplicate(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copy2(source, target)


def _vacant(path: Path) -> Path:
    while os.path.lexists(path) or path.name in SITE_FILES:
        path = path.with_name(f"{path.name}~")
    return path


@cache
def _system_library() -> Any:
    import ctypes

    return None if sys.platform == "win32" else ctypes.CDLL(None)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step. False if the system or its file system cannot."""
    library, working_folder, swap = _system_library(), -100, 2
    one, other = os.fsencode(first), os.fsencode(second)
    if hasattr(library, "renameat2"):
        return bool(library.renameat2(working_folder, one, working_folder, other, swap) == 0)
    return hasattr(library, "renamex_np") and library.renamex_np(one, other, swap) == 0
