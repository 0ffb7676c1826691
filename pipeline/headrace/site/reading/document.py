"""A site file's YAML as plain data that remembers its lines, checked for typing slips.

The tree is built here from PyYAML's events, because PyYAML's own constructor follows YAML 1.1
(01103025 is octal, 1e3 is text, no is false), lets a repeated key win in silence, and sets no
limit on nesting or on aliases.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import yaml

from headrace.common.errors import Problem, SiteError, quoted
from headrace.common.findings import Finding
from headrace.common.units import NUMBER, is_number, written_float

# The keys whose value is free text, which may well hold a "#".
_TEXT_KEYS = ("name", "author", "client", "file", "column", "sheet", "station", "notes")
_SEMICOLONS = re.compile(r"[-\d.]+(?:; ?[-\d.]+)+")
_GLUED = re.compile(r"([A-Za-z_]{2,}):([^\s/\\].*)")

MAX_DEPTH = 32
MAX_VALUES = 1_000_000

Key: TypeAlias = Sequence[str | int]
Faults: TypeAlias = list[tuple[Key, str]]

_INTEGER = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,17})")
_DECIMAL = re.compile(r"[-+]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_LINE_END = re.compile("\r\n|[\r\n\x85\u2028\u2029]")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
MAX_BYTES = 16_000_000
# Web pages and word processors put these for a space. Inside a name or a path they are kept.
_ODD = "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_IN_SYNTAX = re.compile(rf"(?m)(?:^|(?<=[-:,\[{{]))[ {_ODD}]+|[{_ODD}][ {_ODD}]*+(?=[#\]}},:\r]|$)")
# What is copied from a manual may bring the marks around its code.
_FENCE = re.compile(r"(?m)^```\w*(?= *\r?$)")
# Western words have few accents on end. Another script, read as Windows-1252, has nothing else.
_OTHER_SCRIPT = re.compile(rb"[\xa1-\xff]{4}")


def _gap(first: Any, second: Any, lines: Sequence[str]) -> str | None:
    """What stands between two events on one line."""
    end, start = first.end_mark, second.start_mark
    return lines[end.line][end.column : start.column] if end.line == start.line else None


def _cuts_a_number(first: Any, second: Any, lines: Sequence[str]) -> bool:
    before, after = (getattr(event, "value", "") for event in (first, second))
    return before[-1:].isdigit() and after[:1].isdigit() and _gap(first, second, lines) == ","


def split_in_list(events: Sequence[Any], lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each place where "1,200" may be one number, in a list whose other commas have a space."""
    for place, event in enumerate(events):
        if _SEMICOLONS.fullmatch(getattr(event, "value", "")) and not event.style:
            yield place, "a list's values are parted by commas; write it as [1.5, 2.5]"
            return
    if not any((_gap(*pair, lines) or "").startswith(", ") for pair in pairwise(events)):
        return
    runs = [[0]]
    for place, pair in enumerate(pairwise(events), 1):
        if _cuts_a_number(*pair, lines):
            runs[-1].append(place)
        else:
            runs.append([place])
    for run in (run for run in runs if len(run) > 1):
        text = ",".join(events[place].value for place in run)
        if (found := NUMBER.match(text)) and "," in found[0] and is_number(found[0]):
            remedy = "write one number with no comma in it, or put a space after each comma"
            yield run[0], f"{quoted(text)} may be one value or {len(run)}; {remedy}"


def split_in_braces(value: Any, key: Any, lines: Sequence[str]) -> str | None:
    """The fault, if what YAML took for a `key` is the rest of the number in `value`."""
    if not _cuts_a_number(value, key, lines):
        return None
    text = f"{value.value},{key.value}"
    return (
        f"between braces the comma in {quoted(text)} ends the value; write the number with no "
        "comma, or put it in quotes"
    )


def glued_key(text: str) -> str | None:
    """The fault, if the text is a key and its value with no space between them."""
    found = _GLUED.fullmatch(text.strip().removeprefix("- ").strip())
    if found is None:
        return None
    return f"a colon needs a space after it; write {quoted(f'{found[1]}: {found[2]}')}"


def cut_by_comment(key: str, event: Any, lines: Sequence[str]) -> Finding | None:
    """A note, if the "#" that ends this text may have been meant as a part of it."""
    if key.lower() not in _TEXT_KEYS or getattr(event, "style", True):
        return None
    end = event.end_mark
    found = re.match(r" (#(?: ?\d|\w).*)", "".join(lines[end.line : end.line + 1])[end.column :])
    if found is None:
        return None
    message = (
        f"On line {end.line + 1} of the site file, YAML took {quoted(found[1])} for a comment, so "
        f"the {key} is {quoted(event.value)}."
    )
    return Finding("info", "comment_in_text", message, "To keep it, put the whole text in quotes.")


class _Mapping(dict[str, Any]):
    lines: dict[str, int]


class _List(list[Any]):
    lines: list[int]


@dataclass(frozen=True)
class Document:
    """The data of one site, and where it came from. `path` is None for a Python mapping."""

    data: Mapping[str, Any]
    path: Path | None = None
    problems: tuple[Problem, ...] = ()
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        if self.path is None:
            object.__setattr__(self, "data", _plain(self.data, ()))

    @property
    def folder(self) -> Path:
        """What the site's paths are relative to."""
        return self.path.parent if self.path else Path()

    def problem(self, key: Key, message: str) -> Problem:
        """A fault at `key`, with the line of the nearest part of it that is written."""
        node: Any = self.data
        line = 1 if self.path else None
        for part in key:
            try:
                line, node = node.lines[part], node[part]
            except (AttributeError, LookupError, TypeError):
                break
        return Problem(str(self.path or "site"), line, key_text(key), message)


def key_text(key: Key) -> str:
    """A key as users see it, such as turbines[0].diameter."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def _plain(value: Any, key: Key) -> Any:
    """A value from Python, NumPy or pandas as the plain data that a file would hold."""
    if len(key) > MAX_DEPTH:
        message = f"nested past the limit of {MAX_DEPTH} levels"
        raise SiteError([Problem("site", None, key_text(key[:3]), message)])
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.char}8[us]")
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {name: _plain(item, (*key, str(name))) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, (*key, index)) for index, item in enumerate(value)]
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    # NumPy and pandas write a gap as NaN.
    is_gap = isinstance(value, float) and math.isnan(value) and key[-2:-1] == ("values",)
    return None if is_gap else value


def read_document(path: Path) -> Document:
    """Read a site file. A repeated key is kept as a problem, so that the rest is still checked."""
    findings: list[Finding] = []
    text = read_text(path, findings)
    builder = _Builder(str(path), yaml.parse(text, Loader=_LOADER), _LINE_END.split(text), findings)
    try:
        data = builder.document()
    except yaml.YAMLError as error:
        raise SiteError([_syntax_problem(path, text, error)]) from error
    if not isinstance(data, dict):
        message = 'this is not a site; write keys such as "kind: river" and "velocity: 1.5 m/s"'
        raise SiteError([Problem(str(path), 1, "", message)])
    return Document(data, path, tuple(builder.problems), tuple(findings))


def _syntax_problem(path: Path, text: str, error: yaml.YAMLError) -> Problem:
    mark = getattr(error, "problem_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    # YAML stumbles some lines after a colon that lacks its space.
    for number, written in enumerate(_LINE_END.split(text)[:line], 1):
        if glued := glued_key(written):
            return Problem(str(path), number, "", glued)
    fault = getattr(error, "problem", None) or getattr(error, "reason", error)
    message = (
        f"this is not valid YAML ({fault}); indent with spaces, close every bracket, and put "
        "single quotes around text that holds a colon or a backslash"
    )
    return Problem(str(path), line, "", message)


def _scalar(event: yaml.ScalarEvent) -> object:
    text = event.value
    if event.style or event.tag == "tag:yaml.org,2002:str":
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return written_float(text)
    return _WORDS.get(text.lower(), text)


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


@dataclass
class _Builder:
    file: str
    events: Iterator[yaml.Event]
    lines: Sequence[str]
    findings: list[Finding]
    problems: list[Problem] = field(default_factory=list)
    anchors: dict[str, tuple[object, int]] = field(default_factory=dict)
    size: int = 0

    def document(self) -> object:
        data: object = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                if isinstance(event, yaml.ScalarEvent) and not event.value:
                    continue
                if data is not None:
                    raise self.stop(event, (), "a second document; give each site its own file")
                data = self.node(event, ())
        return data

    def stop(self, event: yaml.Event, key: Key, message: str) -> SiteError:
        return SiteError([*self.problems, Problem(self.file, _line(event), key_text(key), message)])

    def fault(self, event: yaml.Event, key: Key, message: str) -> None:
        self.problems.append(Problem(self.file, _line(event), key_text(key), message))

    def check_colon(self, event: Any, key: Key) -> None:
        """Stop at a scalar that stands where a key and its value would."""
        if not getattr(event, "style", True) and (glued := glued_key(event.value)):
            raise self.stop(event, key, glued)

    def count(self, values: int, event: yaml.Event, key: Key) -> None:
        self.size += values
        if self.size > MAX_VALUES:
            message = f"over the limit of {MAX_VALUES:,} values, aliases expanded; use a data file"
            raise self.stop(event, key[:3], message)

    def node(self, event: Any, key: Key) -> object:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.stop(event, key, f"*{event.anchor} has no &{event.anchor} before it")
            value, size = self.anchors[event.anchor]
            self.count(size, event, key)
            return value
        if len(key) > MAX_DEPTH:
            raise self.stop(event, key[:3], f"nested past the limit of {MAX_DEPTH} levels")
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|map|seq)", event.tag):
            raise self.stop(event, key, f"the tag {event.tag} has no meaning here; remove it")
        before = self.size
        self.count(1, event, key)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(key)
        else:
            value = self.mapping(key)
        if event.anchor:
            self.anchors[event.anchor] = value, self.size - before
        return value

    def sequence(self, key: Key) -> _List:
        items = _List()
        items.lines, firsts = [], []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.lines.append(_line(event))
            firsts.append(event)
            items.append(self.node(event, (*key, len(items))))
            if key == ("turbines",):
                self.check_colon(event, key)
        for place, message in split_in_list(firsts, self.lines):
            self.fault(firsts[place], (*key, place), message)
        return items

    def mapping(self, key: Key) -> _Mapping:
        items = _Mapping()
        items.lines = {}
        last: tuple[Key, yaml.Event] | None = None
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.stop(event, key, "a key must be a plain word")
            name, place = event.value, (*key, event.value)
            value = self.node(first := next(self.events), place)
            if value is None:
                self.check_colon(event, key)
            elif _line(first) > _line(event):
                self.check_colon(first, place)
            if last and value is None and (cut := split_in_braces(last[1], event, self.lines)):
                raise self.stop(event, last[0], cut)
            if name in items:
                repeat = f"repeats the key on line {items.lines[name]}; keep one of them"
                self.fault(event, place, repeat)
            else:
                items[name], items.lines[name] = value, _line(event)
            self.findings += filter(None, [cut_by_comment(name, first, self.lines)])
            last = place, first
        self.merge(items, key)
        return items

    def merge(self, items: _Mapping, key: Key) -> None:
        merged = items.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, _Mapping):
                message = "<< merges a mapping; give it an alias of one"
                self.problems.append(Problem(self.file, items.lines["<<"], key_text(key), message))
                continue
            for name in [name for name in other if name not in items]:
                items[name], items.lines[name] = other[name], other.lines[name]


def read_text(path: Path, findings: list[Finding]) -> str:
    """The file's text. Raises SiteError."""

    def refuse(message: str, line: int | None = None) -> SiteError:
        return SiteError([Problem(str(path), line, "", message)])

    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise refuse(f"cannot be read ({error.strerror}); check the path") from error
    if len(raw) > MAX_BYTES:
        raise refuse(f"is over the limit of {MAX_BYTES // 10**6} MB; move long series to a file")
    try:
        text = _decoded(raw, findings)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise refuse("this text is not UTF-8; save the file as UTF-8", line) from error
    text = _FENCE.sub("", text.rstrip("\x1a\0"))
    return _IN_SYNTAX.sub(lambda run: " " * len(run[0]), text)


def _decoded(raw: bytes, findings: list[Finding]) -> str:
    encoding = _encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        # Some UTF-8 among the rest means a mixed file, which no one code page reads rightly.
        if encoding != "utf-8-sig" or not raw.decode("utf-8", "ignore").isascii():
            raise
        if _OTHER_SCRIPT.search(raw):
            raise
    message = "The site file is not UTF-8, and is read as Windows-1252."
    remedy = "If a letter looks wrong, save it as UTF-8."
    findings.append(Finding("info", "site_encoding", message, remedy))
    return raw.decode("cp1252")


def _encoding(raw: bytes) -> str:
    """The encodings that YAML allows, told apart as its specification does."""
    if raw.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(raw.find(b"\0", 0, 2), "utf-8-sig")
