"""The base of every block in a site file: frozen, closed to unknown keys, plain in its errors."""

import ast
import inspect
import linecache
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    ModelWrapValidatorHandler,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from headrace.common.errors import quoted, suggest
from headrace.common.units import Dimension

_BOUNDS = {
    "greater_than": ("gt", "is too small; give a value above"),
    "greater_than_equal": ("ge", "is too small; give a value of at least"),
    "less_than": ("lt", "is too large; give a value below"),
    "less_than_equal": ("le", "is too large; give a value of at most"),
}
_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text",
    **dict.fromkeys(("list", "tuple"), "a list, such as [a, b]"),
    **dict.fromkeys(("dict", "model"), "keys with values, such as {key: value}"),
}


@dataclass(frozen=True)
class Reading:
    """The validation context while a site file is read.

    `files` gathers every file that the site names. Inside a series, `dimension` is what the
    series measures.
    """

    folder: Path
    files: list[Path] = field(default_factory=list)
    dimension: Dimension | None = None


def reading(info: ValidationInfo) -> Reading | None:
    """The context of the site file being read, or None for a block that is built in Python."""
    return info.context if isinstance(info.context, Reading) else None


class Strict(BaseModel):
    """A block of keys. A field's docstring is its description in the schema and the docs."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        for key, text in field_docstrings(cls).items():
            if key in cls.model_fields and cls.model_fields[key].description is None:
                cls.model_fields[key].description = text

    def given(self, key: str) -> bool:
        """Whether the user wrote `key`."""
        return key in self.model_fields_set and getattr(self, key) is not None

    def with_defaults(self, **values: object) -> Self:
        """A copy in which the keys that the user left out take `values`, and stay defaults."""
        filled = {key: value for key, value in values.items() if not self.given(key)}
        copy = self.model_copy(update=filled)
        copy.model_fields_set.difference_update(filled)
        return copy

    @field_validator("*", mode="wrap")
    @classmethod
    def _flag_is_no_number(cls, written: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        """Pydantic takes true for 1 and false for 0."""
        held = handler(written)
        if _became_number(written, held):
            raise ValueError("true or false does not fit; give a number")
        return held

    @model_validator(mode="wrap")
    @classmethod
    def _reword(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            return handler(data)
        except ValidationError as error:
            raise reworded(error, cls) from None


def _became_number(written: object, held: object) -> bool:
    if isinstance(written, list | tuple) and isinstance(held, list | tuple):
        return any(map(_became_number, written, held))
    return isinstance(written, bool) and type(held) in (int, float)


def reworded(error: ValidationError, block: type[BaseModel]) -> ValidationError:
    """The same errors, each saying what was found and what to do."""
    details = [
        InitErrorDetails(
            type=PydanticCustomError(_kind(item), "{text}", {"text": _message(item, block)}),
            loc=item["loc"],
            input=item["input"],
        )
        for item in error.errors(include_url=False)
    ]
    return ValidationError.from_exception_data(error.title, details)


def _kind(item: ErrorDetails) -> Any:
    return item["type"] if item["type"].startswith("worded_") else f"worded_{item['type']}"


def _message(item: ErrorDetails, block: type[BaseModel]) -> str:
    kind, context, found = item["type"], item.get("ctx", {}), _found(item["input"])
    if kind.startswith("worded_"):
        return item["msg"]
    if kind == "value_error":
        return str(context["error"])
    if kind == "extra_forbidden":
        return f"unknown key; {suggest(item['loc'][-1], block.model_fields)}"
    if kind == "missing":
        known = block.model_fields.get(str(item["loc"][-1]))
        return f"is missing; add it. {(known and known.description) or ''}".strip()
    if item["input"] is None:
        return "has no value; give one, or remove the key"
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        return f"{found} is not a choice here; {suggest(item['input'], choices)}"
    if kind in _BOUNDS:
        bound, wording = _BOUNDS[kind]
        return f"{found} {wording} {context[bound]:g}"
    wanted = _KINDS.get(kind.split("_")[0]) if "pattern" not in kind else None
    if wanted and "too_" not in kind:
        return f"{found} does not fit; give {wanted}"
    return f"{found} does not fit; {item['msg'][0].lower()}{item['msg'][1:]}"


def _found(value: object) -> str:
    if isinstance(value, Mapping):
        return "a block of keys"
    if isinstance(value, list | tuple):
        return "this list"
    return quoted(value)


def field_docstrings(owner: type) -> dict[str, str]:
    """By field name. Pydantic's `use_attribute_docstrings` would add 0.2 s to every start."""
    path = getattr(sys.modules.get(owner.__module__), "__file__", None) or ""
    return _in_source("".join(linecache.getlines(path))).get(owner.__qualname__, {})


@lru_cache(maxsize=8)
def _in_source(source: str) -> dict[str, dict[str, str]]:
    return dict(_classes(ast.parse(source).body, ""))


def _classes(body: list[ast.stmt], prefix: str) -> Iterator[tuple[str, dict[str, str]]]:
    for node in body:
        if isinstance(node, ast.ClassDef):
            yield prefix + node.name, dict(_fields(node))
            yield from _classes(node.body, f"{prefix}{node.name}.")
        elif isinstance(node, ast.FunctionDef):
            yield from _classes(node.body, f"{prefix}{node.name}.<locals>.")


def _fields(node: ast.ClassDef) -> Iterator[tuple[str, str]]:
    for pair in pairwise(node.body):
        match pair:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                yield name, inspect.cleandoc(text)
