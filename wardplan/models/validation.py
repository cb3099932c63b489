"""Validates a tree against a schema, and words what pydantic finds as faults with fixes."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import time
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from wardplan.core.errors import Fault, InputError, KeyPath, suggest
from wardplan.core.places import to_json

Schema = TypeVar("Schema", bound=BaseModel)

_FIXES = {
    "int_parsing": "Write a whole number.",
    "float_parsing": "Write a number, with a point for decimals.",
    "bool_parsing": "Write true or false.",
    "tuple_type": "Write a list: one item per line after a dash, or [a, b].",
    "model_type": "Write keys with values, as in {key: value, ...}.",
    "model_attributes_type": "Write keys with values, as in {key: value, ...}.",
    "string_type": "Write plain text.",
    "string_too_short": "It may not be blank.",
}


def validate(schema: type[Schema], tree: Any) -> Schema:
    """Build an instance of the pydantic class `schema` from `tree`, which is dicts and lists.

    Raises:
        InputError: With a fault for everything that is wrong, each with its path and likely fix.
    """
    try:
        return schema.model_validate(tree)
    except ValidationError as error:
        found = error.errors(include_url=False)
        # A list whose items all failed is also reported as too short, which is no news.
        failed = {item["loc"][:n] for item in found for n in range(len(item["loc"]))}
        news = [
            item for item in found if not (item["type"] == "too_short" and item["loc"] in failed)
        ]
        raise InputError(*(_fault(schema, tree, dict(item)) for item in news)) from None


def _fault(schema: type[BaseModel], tree: Any, error: dict[str, Any]) -> Fault:
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    path, owner = _follow(schema, tree, error["loc"])
    key = error["loc"][-1] if error["loc"] else ""
    if kind == "extra_forbidden":
        return Fault(f"{key!r} is not a key here", suggest(key, owner.model_fields), path)
    if kind == "missing":
        return Fault(
            f"the key {key!r} is missing", "Add it.", path[:-1] if path[-1:] == (key,) else path
        )
    if kind == "union_tag_not_found":
        name = context["discriminator"]
        return Fault(f"the key {name} is missing", "Add it, to say which kind this is.", path)
    if kind == "union_tag_invalid":
        name, tags = context["discriminator"].strip("'"), context["expected_tags"]
        fix = suggest(context["tag"], tags.replace("'", "").split(", "))
        return Fault(f"there is no {name} {context['tag']!r}", fix, (*path, name))
    fix = _FIXES.get(kind) or error["msg"].removeprefix("Value error, ").replace("Tuple", "It")
    fix = fix.replace("Input should", "It should").replace(" after validation", "")
    shown = "this" if isinstance(given, dict | list | tuple) else repr(given)[:80]
    problem = "this is blank" if given is None else f"{shown} is not valid"
    return Fault(problem, fix if fix[-1] in ".?" else f"{fix}.", path)


def _follow(
    schema: type[BaseModel], tree: Any, location: KeyPath
) -> tuple[KeyPath, type[BaseModel]]:
    """The part of `location` that exists in the file, and the schema that owns its last key."""
    path: list[str | int] = []
    owner, candidates = schema, [schema]
    for step in location:
        tagged = [c for c in candidates if len(candidates) > 1 and step in tags_of(c)]
        if tagged:
            candidates = tagged
            continue
        if isinstance(step, str) and candidates:
            owner = candidates[0]
            if step in owner.model_fields:
                candidates = list(schemas_in(owner.model_fields[step].annotation))
        in_list = isinstance(tree, list) and isinstance(step, int) and step < len(tree)
        if in_list or (isinstance(tree, dict) and step in tree):
            path.append(step)
            tree = tree[step]
    return tuple(path), owner


def tags_of(schema: type[BaseModel]) -> list[Any]:
    fields = schema.model_fields.values()
    return [f.default for f in fields if get_args(f.annotation) == (f.default,)]


def schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from schemas_in(inner)


def to_tree(value: Any) -> Any:
    """Data as a tree of JSON's types, without the values that are defaults."""
    if isinstance(value, BaseModel):
        tags = tags_of(type(value))
        fields = sorted(type(value).model_fields.items(), key=lambda kv: kv[1].default not in tags)
        return {
            key: to_tree(getattr(value, key))
            for key, field in fields
            if field.default in tags
            or getattr(value, key) != field.get_default(call_default_factory=True)
        }
    if isinstance(value, dict):
        return {key: to_tree(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_tree(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return f"{value:%H:%M}" if isinstance(value, time) else to_json(value)
