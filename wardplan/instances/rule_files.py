"""Loads a user's rules from a Python file. Only a caller can ask for this, never a data file."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

from wardplan.core.errors import InputError, WardplanError
from wardplan.core.rules import Rule, RuleLike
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


class _Namespace(dict[str, object]):
    """Notices every rule that a file binds to a name, so one is not lost to a reused name."""

    def __init__(self, module: ModuleType) -> None:
        super().__init__()
        self.globals = vars(module)
        self.replaced: list[str] = []

    def __setitem__(self, key: str, value: object) -> None:
        old = self.globals.get(key)
        if isinstance(old, Rule) and isinstance(value, Rule) and old.function is not value.function:
            self.replaced.append(key)
        self.globals[key] = value

    def __delitem__(self, key: str) -> None:
        del self.globals[key]


def load_rules(path: PathLike) -> list[RuleLike]:
    """Run the file, and return the rules that it leaves at top level, alone or in lists."""
    source, file = read_text(path), str(path)
    digest = hashlib.sha256(os.fsencode(Path(path).resolve())).hexdigest()[:12]
    module = ModuleType(f"wardplan_rules_{digest}")
    module.__file__ = file
    # Pickle and dataclasses look classes up by their module.
    sys.modules[module.__name__] = module
    namespace = _Namespace(module)
    folder = str(Path(path).resolve().parent)
    sys.path.append(folder)
    try:
        exec(compile(source, file, "exec", dont_inherit=True), vars(module), namespace)
    except SyntaxError as error:
        raise file_error(
            path, f"this is not valid Python: {error.msg}", line=error.lineno
        ) from None
    except Exception as error:
        prefix = "" if isinstance(error, WardplanError) else f"{type(error).__name__}: "
        raise InputError(fault_in_code(error, file, f"{prefix}{error}")) from error
    finally:
        sys.path.remove(folder)
    if namespace.replaced:
        problem = f"two rules are functions named {namespace.replaced[0]}, so the first is lost"
        raise file_error(path, problem, "Rename one.")
    bound = [x for v in vars(module).values() for x in (v if isinstance(v, list | tuple) else [v])]
    rules = list({id(x): x for x in bound if isinstance(x, Rule | RuleData)}.values())
    if not rules:
        raise file_error(path, "has no rules", 'Put @rule("Its name") above each function.')
    return rules  # type: ignore[return-value]
