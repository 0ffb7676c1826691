"""A block of the JSON Schema as rows for people, for `headrace models` and the reference pages."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from headrace.common.unit_table import SIZE

_WORDS = {"integer": "whole number", "boolean": "true or false", "array": "list", "object": "block"}
_AS_TYPED = {"rad": (1 / SIZE["degree"], "deg"), "rad/s": (1 / SIZE["rpm"], "rpm")}
_BOUNDS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most"}


@dataclass(frozen=True)
class KeyRow:
    """One key: what it takes, its default, and what it means."""

    key: str
    takes: str
    default: str
    description: str


def key_rows(block: Mapping[str, Any]) -> Iterator[KeyRow]:
    """The block's own keys. Those that it borrows from another block are left out."""
    for key, field in block.get("properties", {}).items():
        if "/properties/" in field.get("$ref", "") or (key == "model" and "const" in field):
            continue
        default = "required" if key in block.get("required", ()) else _default(field)
        yield KeyRow(key, _takes(field), default, " ".join(field.get("description", "").split()))


def _takes(field: Mapping[str, Any]) -> str:
    if field.get("x-series"):
        return f"series of {field['anyOf'][0]['x-dimension']}"
    if "$ref" in field:
        return f"{field['$ref'].rpartition('/')[2]} block"
    if options := field.get("anyOf") or field.get("oneOf"):
        kinds = [_takes(option) for option in options if option.get("type") != "null"]
        return " or ".join(dict.fromkeys(kinds))
    if "enum" in field or "const" in field:
        return ", ".join(f"`{choice}`" for choice in field.get("enum") or [field["const"]])
    if "x-dimension" in field:
        name = "number or %" if field["x-unit"] == "1" else field["x-dimension"]
        return ", ".join(filter(None, (name, field["x-range"])))
    kind = field.get("type", "any")
    name = "text" if "string" in kind else _WORDS.get(str(kind), str(kind))
    bounds = " and ".join(f"{word} {field[key]:g}" for key, word in _BOUNDS.items() if key in field)
    return ", ".join(filter(None, (field.get("format", name), bounds)))


def _default(field: Mapping[str, Any]) -> str:
    value, is_described = field.get("default"), "Default:" in field.get("description", "")
    if value in (None, "", []) or isinstance(value, dict) or is_described:
        return ""
    if isinstance(value, float):
        options = field, *field.get("anyOf", ())
        unit = next((item["x-unit"] for item in options if "x-unit" in item), "1")
        scale, unit = _AS_TYPED.get(unit, (1, unit))
        return f"{value:.4g}" if unit == "1" else f"{value * scale:.4g} {unit}"
    return value if isinstance(value, str) else json.dumps(value)
