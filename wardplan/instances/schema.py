"""JSON Schemas of the problem files, for an editor's completion and checking."""

from __future__ import annotations

from typing import Any

from wardplan.instances.native import VERSION
from wardplan.instances.registry import problem_type
from wardplan.models.data import DATE_ORDERS

_TEXT = {"type": "string"}


def schema(problem: str) -> dict[str, Any]:
    """The JSON Schema of a problem's file, for an editor's completion and checking.

    It allows the file's short forms, and so passes some things that `load` refuses.

    Args:
        problem: The kind of problem, such as "roster".
    """
    kind = problem_type(problem)
    found: dict[str, Any] = _loosened(kind.data_type.model_json_schema())
    for key in kind.takes_schedules:
        found["properties"][key]["anyOf"].append(_TEXT)
    for definition in found.get("$defs", {}).values():
        for key in set(kind.takes_problems.values()) & definition.get("properties", {}).keys():
            definition["properties"][key] = {"anyOf": [definition["properties"][key], _TEXT]}
    envelope = {"wardplan": {"const": VERSION}, "problem": {"const": problem}}
    found["properties"] = {
        **envelope,
        "date_order": {"enum": list(DATE_ORDERS)},
        **found["properties"],
    }
    found["required"] = [*envelope, *found.get("required", ())]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **found}


def _loosened(node: Any) -> Any:
    if isinstance(node, list):
        return list(map(_loosened, node))
    if not isinstance(node, dict):
        return node
    node = {key: _loosened(value) for key, value in node.items()}
    if node.get("type") == "string" and not {"enum", "const"} & node.keys():
        # An editor's YAML reader makes numbers of ids, and perhaps false of `off`.
        node.pop("format", None)
        node["type"] = ["string", "number", "boolean"]
    if node.get("type") == "array":
        about = {key: node.pop(key) for key in ("title", "description", "default") if key in node}
        return {**about, "anyOf": [node, node["items"]]}
    if "discriminator" in node and "oneOf" in node:
        return {"anyOf": node["oneOf"], "required": [node["discriminator"]["propertyName"]]}
    return node
