"""Writes the reference pages from the schema. With --check, fails if they are out of date."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from headrace.contracts.registry import load_registry
from headrace.contracts.schema import site_schema
from headrace.output.key_tables import key_rows

DOCS = Path(__file__).parent
NOTICE = "<!-- Generated from the schema by `make docs`. Edit the fields' docstrings. -->"
# The blocks that come first, under the names that a user knows them by.
TITLES = {
    "Installation": "Keys that all turbines share",
    "Constant": "Series: constant",
    "Inline": "Series: inline",
    "FileSeries": "Series: file",
    "Rated": "Series: from the discharge",
    "UrlSeries": "Series: web address",
    "UsgsSeries": "Series: USGS",
    "NoaaSeries": "Series: NOAA",
    "DurationTable": "Series: duration table",
    "MonthlyMeans": "Series: monthly means",
    "Surveyed": "Velocity: surveyed channel",
    "SpringNeap": "Velocity: spring and neap",
    "Distribution": "Velocity: distribution",
    "Constituents": "Velocity: constituents",
}


def table(block: Mapping[str, Any], hidden: tuple[str, ...] = ()) -> str:
    rows = [("Key", "Takes", "Default", "Meaning"), ("---",) * 4]
    rows += [
        (f"`{row.key}`", row.takes, row.default, row.description)
        for row in key_rows(block)
        if row.key not in hidden
    ]
    return "\n".join(f"| {' | '.join(cell.replace('|', '/') for cell in row)} |" for row in rows)


def site_page(schema: Mapping[str, Any]) -> list[str]:
    blocks = {name: item for name, item in schema["$defs"].items() if "properties" in item}
    parts = [
        "# Site file reference",
        NOTICE,
        "Every key of a site file. [Site files](site-files.md) shows how they go together, and "
        "[Models](models.md) gives each model's own keys.",
        "## Top level",
        table(schema),
    ]
    for name in [*TITLES, *sorted(blocks.keys() - TITLES.keys())]:
        if not name.startswith("model.") and name != "Curve":
            hidden: tuple[str, ...] = ("measured_at", "shear_exponent") if name in TITLES else ()
            # Every dated series takes these two, and the page lists them once.
            hidden += () if name == "FileSeries" else ("catchment_ratio", "extend_with")
            title = TITLES.get(name, f"{name} block")
            parts += [
                f"## {title}",
                blocks[name].get("description", ""),
                table(blocks[name], hidden),
            ]
    return parts


def model_page(schema: Mapping[str, Any], models: Mapping[str, Any]) -> list[str]:
    parts = [
        "# Models",
        NOTICE,
        "The built-in models and their own keys. They also take the "
        "[keys that all turbines share](site-reference.md#keys-that-all-turbines-share). A Curve "
        "block is a [Table](site-reference.md#table-block).",
    ]
    for name, model in models.items():
        block = schema["$defs"][f"model.{name}"]
        facts = [f"It needs a {' and a '.join(model.needs)}."]
        facts += ["It is a limit, so it is never recommended."] * model.is_limit
        facts += [f"Source: {model.citation.rstrip('.')}."] * bool(model.citation)
        parts += [f"## `{name}`", block["description"], " ".join(facts), table(block)]
    return parts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    registry = load_registry()
    models = {
        name: model
        for name, model in sorted(registry.models.items())
        if registry.providers[name].package == "headrace"
    }
    schema = site_schema(models)
    pages = {"site-reference.md": site_page(schema), "models.md": model_page(schema, models)}
    for name, parts in pages.items():
        text = "\n\n".join(filter(None, parts)) + "\n"
        if not check:
            (DOCS / name).write_text(text, encoding="utf-8")
        elif (DOCS / name).read_text(encoding="utf-8") != text:
            raise SystemExit(f"docs/{name} is out of date; run make docs")


if __name__ == "__main__":
    main()
