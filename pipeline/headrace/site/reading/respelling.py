"""Keys and choices in any letter case, turned into the spelling that the schema has."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from headrace.common.findings import Finding

# Words that people use for a choice. Each counts only where that choice is on offer.
_NEAREST = {
    **dict.fromkeys(("mud", "silt"), "clay"),
    **dict.fromkeys(("cobble", "cobbles", "pebbles", "shingle"), "gravel"),
    **{"bedrock": "rock", "stream": "river", "tide": "tidal"},
}


def spelt(word: Any, known: Collection[str]) -> Any:
    """The known word that differs from this one only in case, spaces or hyphens, or else itself."""
    if not isinstance(word, str) or word in known:
        return word
    alike = [name for name in known if _folded(name) == _folded(word)]
    return alike[0] if len(alike) == 1 else word


def _folded(word: str) -> str:
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", word).strip(" \t\n.").casefold())


def respell(data: Any, blocks: Sequence[type[BaseModel]], findings: list[Finding]) -> None:
    """Respell, in place, a mapping that is one of `blocks` or all of them together."""
    if not isinstance(data, dict):
        return
    rename_keys(data, kinds := _field_types(*blocks))
    for key, value in data.items():
        parts = kinds.get(key, [])
        if key in ("name", "station"):  # station 2.10 is not station 2.1
            data[key] = getattr(value, "written", value)
        elif isinstance(value, str) and str not in parts:
            data[key] = _choice(key, value, parts, findings)
        elif inner := [p for p in parts if isinstance(p, type) and issubclass(p, BaseModel)]:
            respell(value, blocks if key == "extend_with" else inner, findings)


@cache
def _field_types(*blocks: type[BaseModel]) -> dict[str, list[Any]]:
    kinds: dict[str, list[Any]] = {}
    for block in blocks:
        for name, field in block.model_fields.items():
            kinds.setdefault(name, []).extend(_parts(field.annotation))
    return kinds


def rename_keys(data: dict[Any, Any], known: Collection[str]) -> None:
    """Give each key its known spelling, unless that is there too. Keys keep their lines."""
    for key in list(data):
        name = spelt(key, known)
        if name not in data:
            data[name] = data.pop(key)
            if lines := getattr(data, "lines", None):
                lines[name] = lines[key]


def _parts(annotation: Any) -> Iterator[Any]:
    """The types in a union, however they are annotated. A mapping's keys are the user's own."""
    if get_origin(annotation) in (None, Literal, dict):
        yield annotation
    else:
        for part in get_args(annotation):
            yield from _parts(part)


def _choice(key: str, word: str, parts: Iterable[Any], findings: list[Finding]) -> str:
    offered = (item for part in parts if get_origin(part) is Literal for item in get_args(part))
    choices = {item for item in offered if isinstance(item, str)}
    nearest = _NEAREST.get(_folded(word))
    if nearest not in choices or word in choices:
        return str(spelt(word, choices))
    message = f'The {key} is given as "{word}", and is taken as {nearest}.'
    findings.append(Finding("info", "nearest_choice", message))
    return nearest
