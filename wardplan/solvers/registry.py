"""Finds a method by its name, file or function, and binds its settings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from typing import Any, TypeVar

from wardplan.core import plugins
from wardplan.core.errors import InputWarning, MethodError, Unsuitable, suggest
from wardplan.core.options import Typed, annotations_of, coerce_options, default_options
from wardplan.instances.code_files import is_code, load_function
from wardplan.instances.registry import own, problem_types
from wardplan.models.problem import Problem
from wardplan.solvers.calling import call, is_ours, parameters_of
from wardplan.solvers.search import Search

Function = TypeVar("Function", bound=Callable[..., Any])
# The setting that turns off a problem's own version of a method.
_GENERAL = "general"


def by_agents(function: Function) -> Function:
    """Mark `function` as a method whose agents can be put on a cluster."""
    vars(function)["has_agents"] = True
    return function


@dataclass(frozen=True)
class Method:
    """A function that returns or yields schedules, under the name that results give it."""

    name: str
    function: Callable[..., Any]

    @property
    def summary(self) -> str:
        """The first paragraph of its docstring."""
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def has_agents(self) -> bool:
        """Whether it takes a cluster."""
        return bool(getattr(self.function, "has_agents", False))

    @property
    def takes_any_setting(self) -> bool:
        """A user's method may read `run.options`, whose keys we cannot know."""
        return not is_ours(self.function) and parameters_of(self.function).run is not None

    def versions(self) -> Iterator[tuple[str, Callable[..., Any]]]:
        """Each problem's own version of this method, after that problem's kind."""
        for kind in problem_types() if is_ours(self.function) else ():
            if self.name in own(kind, "methods"):
                yield kind.kind, plugins.resolve(kind.methods[self.name])

    def settings(self) -> dict[str, Any]:
        """Its settings and those of its versions, each with its default."""
        found = default_options(self.function)
        for _, version in self.versions():
            found = {**default_options(version), **found, _GENERAL: False}
        return found


MethodLike = str | Callable[..., Any] | Method
"""A method as it may be given: its name, a function, or `"FILE.py:FUNCTION"`."""


def method_names() -> list[str]:
    """The methods that are installed."""
    return list(plugins.registered(plugins.METHODS))


def find_method(method: MethodLike, problem: Problem[Any] | None = None) -> Method:
    """The method that is a function, `FILE.py:FUNCTION`, or a name of ours or of the problem's."""
    if isinstance(method, Method):
        return method
    if callable(method):
        inner = getattr(method, "func", method)
        return Method(getattr(inner, "__name__", type(inner).__name__), method)
    if not isinstance(method, str):
        raise MethodError(f"A method is a name or a function, not {method!r}.")
    file, _, name = method.rpartition(":")
    if is_code(file):
        return Method(method, load_function(file, name))
    known = {**(problem.methods if problem else {}), **plugins.registered(plugins.METHODS)}
    if method not in known:
        fix = f"Name the function too: {method}:greedy." if is_code(method) else None
        raise MethodError(f"There is no method {method!r}. {fix or suggest(method, known)}")
    return Method(method, plugins.resolve(known[method]))


def share_options(methods: Sequence[Method], options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """For each method, the options that it takes. Every option must suit at least one."""
    given = {key.replace("-", "_"): value for key, value in options.items()}
    known = [given if x.takes_any_setting or not given else x.settings() for x in methods]
    everything = {key for keys in known for key in keys}
    for key in given.keys() - everything:
        raise MethodError(f"None of the methods has a setting {key!r}. {suggest(key, everything)}")
    return [{key: value for key, value in given.items() if key in keys} for keys in known]


def prepare(
    method: MethodLike,
    options: Mapping[str, Any],
    problem: Problem[Any] | None = None,
    cluster: Any = None,
) -> Callable[[Search], None]:
    """The `method` as a step of a search, with its `options` checked and bound.

    Raises a MethodError if it does not suit the `problem`, or has no agents to put on a `cluster`.
    """
    found = find_method(method, problem)
    given = {key.replace("-", "_"): value for key, value in options.items()}
    found = _for_problem(found, given, problem)
    if cluster is not None and not found.has_agents:
        raise MethodError(
            f"{found.name} has no agents to put on a cluster. Leave the cluster out, use a method "
            "such as dsa, or spread its runs with `compare`."
        )
    known = default_options(found.function)
    free = given.keys() - known.keys() if found.takes_any_setting else ()
    for key in free:
        if close := get_close_matches(key, known, n=1):
            text = f"{found.name} declares no setting {key!r}. Did you mean {close[0]!r}?"
            warnings.warn(text, InputWarning, stacklevel=2)
    declared = {key: value for key, value in given.items() if key not in free}
    bound = coerce_options(found.function, declared, f"The method {found.name}")
    _check_kind(found, problem)
    others = {k: x.guessed() if isinstance(x, Typed) else x for k, x in given.items() if k in free}
    return partial(call, found.name, found.function, bound, others)


def _for_problem(method: Method, given: dict[str, Any], problem: Problem[Any] | None) -> Method:
    """The version to run. The settings of other versions are taken out of `given`."""
    version = problem.methods.get(method.name) if problem and is_ours(method.function) else None
    if _GENERAL in given and (version or any(method.versions())):
        subject = f"The method {method.name}"
        if coerce_options(_choice, {_GENERAL: given.pop(_GENERAL)}, subject)[_GENERAL]:
            version = None
    chosen = replace(method, function=plugins.resolve(version)) if version else method
    strangers = given.keys() - default_options(chosen.function).keys()
    for kind, other in method.versions() if strangers else ():
        defaults = default_options(other)
        theirs = {key: given.pop(key) for key in strangers & defaults.keys() & given.keys()}
        for key, value in coerce_options(other, theirs, f"The method {method.name}").items():
            if value != defaults[key.rstrip("_")]:
                raise Unsuitable(f"`{key}` is a setting of the {kind} protocol only.")
    return chosen


def _choice(*, general: bool = False) -> None:
    """Declares the type of the setting."""


def _check_kind(method: Method, problem: Problem[Any] | None) -> None:
    """A method whose first parameter is annotated with a problem's class takes only those."""
    wanted = annotations_of(method.function).get(parameters_of(method.function).problem or "")
    is_kind = isinstance(wanted, type) and issubclass(wanted, Problem) and hasattr(wanted, "kind")
    # By name, since a file that is run twice makes its classes twice.
    kinds = {getattr(base, "kind", None) for base in type(problem).__mro__}
    if is_kind and wanted and wanted.kind not in kinds:
        fix = "For agents, use dsa, mgm or agc." if method.has_agents else "Use auto, lns or cpsat."
        raise Unsuitable(f"{method.name} takes only {wanted.kind} problems. {fix}")
