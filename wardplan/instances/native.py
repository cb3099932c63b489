"""The envelope of our own YAML and JSON files: the format's version and the kind of problem."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.instances import documents
from wardplan.instances.files import PathLike
from wardplan.instances.registry import problem_names

VERSION = 1
WRITERS = {".json": documents.to_json, ".yaml": documents.to_yaml, ".yml": documents.to_yaml}


def check_version(version: Any) -> None:
    if str(version).strip() not in (f"{VERSION}", f"{VERSION}.0", f"{VERSION},0"):
        fix = f"This release reads version {VERSION}; a later one needs a later wardplan."
        raise InputError(Fault(f"the format version {version!r} is unknown", fix, ("wardplan",)))


def wrap(kind: str, body: dict[str, Any]) -> dict[str, Any]:
    return {"wardplan": VERSION, "problem": kind, **body}


def unwrap(tree: Any) -> tuple[str, dict[str, Any]]:
    """The kind of problem, and the rest of the file."""
    if not isinstance(tree, dict) or "wardplan" not in tree:
        fix = f"Start it with `wardplan: {VERSION}` and a `problem:` line; see `wardplan example`."
        raise InputError(Fault("this is not in a format that wardplan knows", fix))
    body = dict(tree)
    version, kind = body.pop("wardplan"), body.pop("problem", None)
    check_version(version)
    kind = str(kind or "").strip().lower()
    if not kind:
        fix = suggest(kind, problem_names())
        raise InputError(Fault("the key 'problem' is missing", fix, ("problem",)))
    return kind, body


def render(path: PathLike, kind: str, body: dict[str, Any]) -> str:
    return WRITERS[Path(path).suffix.lower()](wrap(kind, body))
