"""Loads a user's rules from a Python file. Only a caller can ask for this, never a data file."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType

from wardplan.core.errors import InputError, WardplanError
from wardplan.core.rules import Rule, RuleLike
from wardplan.core.shipping import RULES_MODULE, home_of, users_modules
from wardplan.instances.files import PathLike, file_error, read_text
from wardplan.models.data import RuleData
from wardplan.models.problem import fault_in_code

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


def load_rules(path: PathLike) -> list[RuleLike]:
    """Run the file, and return the rules that it leaves at top level, alone or in lists."""
    source, file = read_text(path), str(path)
    digest = hashlib.sha256(os.fsencode(Path(path).resolve())).hexdigest()[:12]
    module = ModuleType(RULES_MODULE + digest)
    module.__file__ = file
    vars(module)["__home__"] = home = Path(path).resolve().parent
    _forget_namesakes(home)
    # Pickle and dataclasses look classes up by their module.
    sys.modules[module.__name__] = module
    namespace = _Namespace(module)
    sys.path.append(str(home))
    try:
        exec(compile(source, file, "exec", dont_inherit=True), vars(module), namespace)
    except SyntaxError as error:
        raise file_error(
            path, f"this is not valid Python: {error.msg}", line=error.lineno
        ) from None
    except (Exception, SystemExit) as error:
        prefix = "" if isinstance(error, WardplanError) else f"{type(error).__name__}: "
        raise InputError(fault_in_code(error, file, f"{prefix}{error}")) from error
    finally:
        sys.path.remove(str(home))
    bound = [value for key, value in vars(module).items() if key != "__builtins__"]
    rules = list({id(rule): rule for rule in _rules_in(bound)}.values())
    kept = {id(getattr(rule, "function", rule)) for rule in rules}
    for key, rule in namespace.replaced:
        if id(getattr(rule, "function", rule)) not in kept:
            problem = f"two rules are named {key} in the code, so {rule.name!r} is lost"
            raise file_error(path, problem, "Rename one, or collect them in a list.")
    if not rules:
        raise file_error(path, "has no rules", 'Put @rule("Its name") above each function.')
    return rules  # type: ignore[return-value]
