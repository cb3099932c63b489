"""Finds problems and methods, ours included, through entry points. Each is imported on use."""

from __future__ import annotations

import pkgutil
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from wardplan.core.errors import WardplanError

PROBLEMS, METHODS = "wardplan.problems", "wardplan.methods"


class PluginError(WardplanError):
    """An installed package names a problem or method that cannot be imported."""


@cache
def _checkout() -> dict[str, dict[str, str]]:
    """In a clone, our own entry points as they are now, and not as they were when installed."""
    project = Path(__file__).parents[2] / "pyproject.toml"
    if not project.is_file():
        return {}
    import tomllib

    table = tomllib.loads(project.read_text("utf-8")).get("project", {})
    return dict(table.get("entry-points", {})) if table.get("name") == "wardplan" else {}


@cache
def registered(group: str) -> dict[str, str]:
    """Each name in the group, with its `module:object`. No other package can take one of ours."""
    found = {
        point.name: point.value for point in entry_points(group=group) if _is_ours(point.value)
    }
    found = dict(_checkout().get(group, found))
    for point in sorted(entry_points(group=group), key=lambda point: point.name):
        if not _is_ours(point.value):
            found.setdefault(point.name, point.value)
    return found


def _is_ours(target: str) -> bool:
    return target.startswith("wardplan.")


def resolve(target: Any) -> Any:
    """What a `module:object` names. Anything that is not text stands for itself."""
    if not isinstance(target, str):
        return target
    try:
        return pkgutil.resolve_name(target)
    except Exception as error:
        if _is_ours(target):
            raise
        reason = f"{type(error).__name__}: {error}"
        raise PluginError(
            f"{target} cannot be imported ({reason}). Reinstall its package."
        ) from error
