"""The output folder: one run holds it, and changes only Headrace's own files in it."""

import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from headrace.batch.store.state import HISTORY, SITE_FILES, STATE, WORK, WORKBOOK
from headrace.common.errors import HeadraceError

# In a site's folder: new files while they are written, and once they are all whole.
_PART, _WHOLE = ".headrace-part", ".headrace-next"


class BusyError(HeadraceError):
    """Another run holds the output folder."""


@dataclass(frozen=True)
class OutputFolder:
    """An output folder that this run holds."""

    path: Path

    @property
    def _staging(self) -> Path:
        return self.path / WORK / "next"

    def replace_site(
        self, name: str, files: Mapping[str, bytes], own: Collection[str], drop: Collection[str]
    ) -> None:
        """Store `files` for a site. Of the outputs that are there, its `own`, remove `drop`.

        A folder that holds nothing else changes in one step, where the system can do that. Any
        other stays where it is, and its outputs change one by one.
        """
        live, gone = self.path / name, {*drop} & {*own} - {*files}
        plain = not live.is_symlink() and {item.name for item in _items(live)} <= {*own}
        if not (plain and self._swap_in(live, files, {*own} - gone - {*files})):
            # The workbook goes first: if it is open in Excel, nothing has changed yet.
            book = [WORKBOOK] if WORKBOOK in own and WORKBOOK in {*files, *drop} else []
            _replace_within(live, files, [*book, *gone])

    def replace_file(self, path: Path, content: bytes) -> None:
        """Replace one file that belongs to no site."""
        stage = self._staging / path.name
        try:
            _write(stage, content)
            stage.replace(path)
        finally:
            stage.unlink(missing_ok=True)

    def recover(self) -> None:
        """Clear up after a run that was killed."""
        self._staging.mkdir(exist_ok=True)
        for left in _items(self._staging):
            _clear(left, self.path / left.name, SITE_FILES)
        # Headrace 0.1.0 put a user's own files here too, and it wrote no workbook.
        for left in [*_items(self.path / WORK / "aside"), *_items(self.path / WORK / "staging")]:
            live = self.path / left.name
            if left.parent.name == "aside" and not os.path.lexists(live):
                left.rename(live)
            else:
                _clear(left, live, {*SITE_FILES} - {WORKBOOK})
        for folder in _items(self.path):
            with suppress(OSError):
                _finish_replacement(folder)

    def _swap_in(self, live: Path, files: Mapping[str, bytes], keep: Collection[str]) -> bool:
        stage = self._staging / live.name
        if live.exists() and _system_library() is None:
            return False
        try:
            _write_all(stage, files)
            for file in keep:
                _duplicate(live / file, stage / file)
            if not live.exists():
                stage.rename(live)
            elif _exchange(stage, live):
                _restore_original(stage, live)
            else:
                return False
        finally:
            _clear(stage, live, SITE_FILES)
        return True


@contextmanager
def hold(path: Path) -> Iterator[OutputFolder]:
    """The output folder, locked and cleared up. Raises BusyError if another run has it."""
    try:
        (path / WORK).mkdir(parents=True, exist_ok=True)
        lock = FileLock(path / WORK / "lock")
        lock.acquire(blocking=False)
    except Timeout:
        raise BusyError(
            f"{path}: another run holds this folder; wait for it, or give another with --out"
        ) from None
    except OSError as error:
        raise HeadraceError(
            f"{path}: cannot be used for the outputs ({error.strerror}); give another with --out"
        ) from error
    try:
        folder = OutputFolder(path)
        folder.recover()
        yield folder
    finally:
        lock.release()


def write_fault(error: OSError, place: Path | None = None) -> str:
    """Why a file cannot be written, and what to do. By default it is the one the error names."""
    place = place or Path(os.fsdecode(error.filename2 or error.filename or ""))
    if isinstance(error, PermissionError) and place.suffix in (".csv", ".xlsx"):
        return (
            f"{place.name} is open in Excel or another program, or is read-only; close it, and "
            "run again"
        )
    return f"{error.strerror or error}; make room or check the permissions, and run again"


def _replace_within(folder: Path, files: Mapping[str, bytes], first: Collection[str]) -> None:
    """Remove the files in `first`, and put `files` in place. If killed, the next run goes on."""
    _finish_replacement(folder)
    try:
        _write_all(folder / _PART, files)
        for file in first:
            (folder / file).unlink(missing_ok=True)
        (folder / _PART).rename(folder / _WHOLE)
    finally:
        _finish_replacement(folder)


def _finish_replacement(folder: Path) -> None:
    """Discard an incomplete set of new files, and move a complete one into place."""
    if (folder / _PART).is_dir():
        shutil.rmtree(folder / _PART)
    if (folder / _WHOLE).is_dir():
        for item in sorted(_items(folder / _WHOLE), key=lambda item: item.name == STATE):
            item.replace(folder / item.name)
        (folder / _WHOLE).rmdir()


def _restore_original(original: Path, live: Path) -> None:
    """Swap the original folder back with the new outputs, to keep its identity and permissions."""
    with suppress(OSError):
        for file in SITE_FILES:
            (original / file).unlink(missing_ok=True)
            if (live / file).exists():
                _duplicate(live / file, original / file)
        _exchange(original, live)


def _clear(left: Path, live: Path, outputs: Collection[str]) -> None:
    """Remove what was staged for `live`. Anything in it but `outputs` goes back there."""
    if left.is_symlink():
        left.rename(_vacant(live))
    elif left.is_dir():
        for item in _items(left):
            if item.name in outputs and not item.is_dir():
                item.unlink()
            else:
                live.mkdir(exist_ok=True)
                item.rename(_vacant(live / item.name))
        left.rmdir()
    else:
        left.unlink(missing_ok=True)


def _items(folder: Path) -> list[Path]:
    return list(folder.iterdir()) if folder.is_dir() else []


def _write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    folder.mkdir()
    for file, content in files.items():
        # After a power cut, all but the earlier lines of a history can be made again.
        _write(folder / file, content, durable=file == HISTORY and content.count(b"\n") > 1)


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
    while os.path.lexists(path):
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
