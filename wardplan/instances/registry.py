"""Finds problems, and their presets, examples and outside formats. Each is imported on use."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from wardplan.core import plugins
from wardplan.core.errors import Fault, InputError, suggest
from wardplan.instances.files import PathLike, file_error
from wardplan.models.forms import Format
from wardplan.models.problem import Problem

Kind = type[Problem[Any]]


def problem_names() -> list[str]:
    """The kinds of problem that are installed."""
    return list(plugins.registered(plugins.PROBLEMS))


def problem_type(name: str) -> Kind:
    """The class of the problem that files call `name`."""
    known = plugins.registered(plugins.PROBLEMS)
    if name not in known:
        fix = f"{suggest(name, known)} If it is another package's, install that."
        raise InputError(Fault(f"there is no problem {name!r}", fix, ("problem",)))
    found = plugins.resolve(known[name])
    if not (isinstance(found, type) and issubclass(found, Problem)) or found.kind != name:
        raise plugins.PluginError(f"{known[name]} must be a Problem whose `kind` is {name!r}.")
    return found


def problem_types() -> Iterator[Kind]:
    """Each problem, imported as it is reached. A broken package does not spoil the others."""
    for name in problem_names():
        with suppress(plugins.PluginError):
            yield problem_type(name)


def suggest_installed(name: str, known: Iterable[str]) -> str:
    """A fix for an unknown `name`, which says so if a package that may have it cannot be used."""
    fixes = [suggest(name, known)]
    for kind in problem_names():
        try:
            problem_type(kind)
        except plugins.PluginError as error:
            fixes.append(f"The problem {kind} is installed, but could not be loaded: {error}")
    return " ".join(fixes)


def own(kind: Kind, name: str) -> Any:
    """The presets, formats or example of a problem, and not those of one that it extends."""
    definers = (base for base in kind.__mro__ if name in vars(base))
    definer = next(definers)
    same = getattr(definer, "kind", kind.kind) == kind.kind
    return getattr(kind if same else Problem, name)


def presets() -> Iterator[tuple[str, Any]]:
    """Each preset's name, with its function or where that is."""
    return (pair for kind in problem_types() for pair in own(kind, "presets").items())


def problem_formats() -> Iterator[tuple[str, Format]]:
    """Each outside format of a problem's data, after that problem's kind."""
    return (
        (kind.kind, x) for kind in problem_types() for x in own(kind, "formats") if not x.schedule
    )


def schedule_formats(kind: Kind) -> Iterator[tuple[str, Format]]:
    """Each outside format of this problem's schedules, after its kind."""
    return ((kind.kind, x) for x in own(kind, "formats") if x.schedule)


def outside_writer(
    path: PathLike, kind: Kind | None, ours: Sequence[str], *, schedule: bool = True
) -> Any:
    """The module that writes this extension, or None if it is one of `ours`."""
    suffix = Path(path).suffix.lower()
    fitting = (x for x in (own(kind, "formats") if kind else ()) if x.schedule == schedule)
    outside = {suffix: x.module for x in fitting for suffix in x.suffixes}
    if suffix not in (*ours, *outside):
        fix = f"End the name in {', '.join(filter(None, dict.fromkeys((*ours, *outside))))}"
        fix += ", or in nothing for a folder of CSV files." if "" in ours else "."
        raise file_error(path, f"cannot be written as {suffix or 'a file with no extension'}", fix)
    return plugins.resolve(outside[suffix]) if suffix in outside else None
