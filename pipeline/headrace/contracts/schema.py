"""The JSON Schema of a site file, with the keys of every installed model."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from headrace.contracts.model import Model, shared_keys
from headrace.site.blocks.installation import Installation
from headrace.site.schema import Site


def site_schema(models: Mapping[str, type[Model]]) -> dict[str, Any]:
    """The schema. `$defs` holds each block, and each model's entry as `model.NAME`."""
    blocks: list[type[BaseModel]] = [Site, Installation, *models.values()]
    references, shared = models_json_schema([(block, "validation") for block in blocks])
    definitions = _as_written(shared["$defs"])

    def taken(block: Any) -> Any:
        return definitions.pop(references[block, "validation"]["$ref"].rpartition("/")[2])

    site = taken(Site)
    for name, model in models.items():
        entry = definitions[f"model.{name}"] = taken(model)
        keys = shared_keys(model)
        entry["properties"] = {
            **entry.get("properties", {}),
            **{key: {"$ref": f"#/$defs/Installation/properties/{key}"} for key in keys},
            "model": {"const": name},
        }
        entry["required"] = ["model", *entry.get("required", [])]
    site["properties"]["turbines"] = {
        "description": site["properties"]["turbines"]["description"],
        "type": "array",
        "minItems": 1,
        "items": {"oneOf": [{"$ref": f"#/$defs/model.{name}"} for name in models]},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **site,
        "title": "Headrace site",
        "anyOf": [{"required": ["velocity"]}, {"required": ["head"]}],
        "$defs": definitions,
    }


def _as_written(node: Any) -> Any:
    """The schema, widened to what the reader takes: a number serves where plain text is wanted."""
    if isinstance(node, list):
        return [_as_written(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _as_written(value) for key, value in node.items()}
    if node.get("type") == "string" and not {"x-dimension", "enum", "const"} & node.keys():
        node["type"] = ["string", "number"]
    return node
