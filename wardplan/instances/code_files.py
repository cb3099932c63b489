"""Loads a user's rules, model or method from Python.

Only a caller can ask for this, and never a data file.
"""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from wardplan.core.errors import InputError, WardplanError, suggest
from wardplan.core.model import Model
from wardplan.core.rules import Rule, RuleLike
from wardplan.core.shipping import RULES_MODULE, home_of, users_modules
from wardplan.instances.files import PathLike, file_error, read_text
from wardplan.models.blame import fault_in_code
from wardplan.models.data import RuleData
from wardplan.models.problem import Problem, Subject

Rules = RuleLike | PathLike | Iterable[RuleLike | PathLike]


def gather_rules(rules: Rules) -> list[RuleLike]:
    single = isinstance(rules, str | os.PathLike | RuleData) or not isinstance(rules, Iterable)
    gathered: list[RuleLike] = []
    for item in [rules] if single else rules:  # type: ignore[union-attr]
        gathered += load_rules(item) if isinstance(item, str | os.PathLike) else [item]  # type: ignore[list-item]
    return gathered


def _rules_in(value: object, depth: int = 4) -> Iterator[Rule | RuleData]:
    if isinstance(value, Rule | RuleData):
        yield value
    elif depth and isinstance(value, list | tuple | set | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _rules_in(item, depth - 1)


class _Namespace(dict[str, object]):
    """Notices every rule that a file binds to a name, so one is not lost to a reused name."""

    def __init__(self, module: ModuleType) -> None:
        super().__init__()
        self.globals = vars(module)
        self.replaced: list[tuple[str, Rule | RuleData]] = []

    def __setitem__(self, key: str, value: object) -> None:
        old = self.globals.get(key)
        self.replaced += [(key, rule) for rule in _rules_in(old)]
        self.globals[key] = value

    def __delitem__(self, key: str) -> None:
        del self.globals[key]


def _forget_namesakes(home: Path) -> None:
    """Another rules file's `helpers.py` must not stand in for the one beside this file."""
    for module in users_modules():
        top = module.__name__.partition(".")[0]
        if home_of(module) != home and any((home / x).exists() for x in (top, f"{top}.py")):
            del sys.modules[module.__name__]


def is_code(path: PathLike) -> bool:
    """Whether a file is taken for Python. Its name says so, and never its content."""
    return Path(path).suffix.lower() == ".py"


@contextmanager
def _in_users_code(path: PathLike) -> Iterator[None]:
    """Inside, the file's neighbours can be imported, and an error names its line."""
    home = str(Path(path).resolve().parent)
    sys.path.append(home)
    try:
        yield
    except SyntaxError as error:
        problem = f"this is not valid Python: {error.msg}"
        raise file_error(error.filename or path, problem, line=error.lineno) from None
    except (Exception, SystemExit) as error:
        prefix = "" if isinstance(error, WardplanError) else f"{type(error).__name__}: "
        raise InputError(fault_in_code(error, str(path), f"{prefix}{error}")) from error
    finally:
        sys.path.remove(home)


def _run(path: PathLike, *, again: bool = True) -> ModuleType:
    """The file as a module. Unless `again`, one that was run as it now is will do."""
    source, whole = read_text(path), Path(path).resolve()
    name = RULES_MODULE + hashlib.sha256(os.fsencode(whole)).hexdigest()[:12]
    if not again and getattr(sys.modules.get(name), "__source__", None) == source:
        return sys.modules[name]
    _forget_namesakes(whole.parent)
    # Pickle and dataclasses look classes up by their module.
    sys.modules[name] = module = ModuleType(name)
    vars(module).update(__file__=str(path), __home__=whole.parent)
    namespace = _Namespace(module)
    with _in_users_code(path):
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module), namespace)
    vars(module).update(__source__=source, __replaced__=namespace.replaced)
    return module


def load_model(path: PathLike) -> Subject:
    """Run the file, and give its `model`, or what that gives if it is a function."""
    module = _run(path)
    # A method or rule that does `from model import x` must get these variables, and not twins.
    stem, known = Path(path).stem, sys.modules.get(Path(path).stem)
    if known is None or known.__name__.startswith(RULES_MODULE):
        sys.modules[stem] = module
    found = getattr(module, "model", None)
    if callable(found):
        with _in_users_code(path):
            found = found()
    if not isinstance(found, Model | Problem):
        what = "has no `model`" if found is None else f"has a {type(found).__name__} as its `model`"
        fix = "Set `model` at its top level to a Model, a problem, or a function that returns one."
        raise file_error(path, what, fix)
    return found


def load_function(path: PathLike, name: str) -> Callable[..., Any]:
    """A function of the file. If that has been run, as for its model, it is not run again."""
    module = _run(path, again=False)
    if not callable(function := getattr(module, name, None)):
        own = [
            k for k, x in vars(module).items() if getattr(x, "__module__", "") == module.__name__
        ]
        raise file_error(path, f"has no function {name!r}", suggest(name, own))
    found: Callable[..., Any] = function
    return found


def load_rules(path: PathLike) -> list[RuleLike]:
    """Run the file, and return the rules that it leaves at top level, alone or in lists."""
    module = _run(path)
    bound = [value for key, value in vars(module).items() if not key.startswith("__")]
    rules = list({id(rule): rule for rule in _rules_in(bound)}.values())
    kept = {id(getattr(rule, "function", rule)) for rule in rules}
    for key, rule in module.__replaced__:
        if id(getattr(rule, "function", rule)) not in kept:
            problem = f"two rules are named {key} in the code, so {rule.name!r} is lost"
            raise file_error(path, problem, "Rename one, or collect them in a list.")
    if not rules:
        raise file_error(path, "has no rules", 'Put @rule("Its name") above each function.')
    return rules  # type: ignore[return-value]
