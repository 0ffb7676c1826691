"""The docstrings that follow a class's fields.

Pydantic's `use_attribute_docstrings` does the same, but it searches the stack and tokenises the
source for each class, which is a fifth of a small run. Here each file is parsed once.
"""

import ast
import inspect
import linecache
import sys
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise


def field_docstrings(owner: type) -> dict[str, str]:
    """By field name. A class whose source cannot be found has none."""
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
