"""Gets a user's code into another process, which may not be able to import it."""

from __future__ import annotations

import pickle
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from wardplan.core.errors import ModelError

# How the modules of the users' files that we run are named.
RULES_MODULE = "wardplan_rules_"

_packing = threading.local()


def home_of(module: ModuleType) -> Path | None:
    """The folder that had to be on the import path for this module to be found."""
    if not (file := vars(module).get("__file__")):
        return None
    path = Path(file).absolute()
    depth = module.__name__.count(".") + (path.stem == "__init__")
    return path.parents[depth] if depth < len(path.parents) else None


def users_modules() -> list[ModuleType]:
    """The rules files that were run, and the modules that were imported from beside them."""
    modules = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType) and vars(module).get("__name__") == name
    ]
    homes = {vars(x)["__home__"] for x in modules if x.__name__.startswith(RULES_MODULE)}
    return [
        module
        for module in (modules if homes else ())
        if module.__name__.startswith(RULES_MODULE)
        or (module.__name__.partition(".")[0] != "wardplan" and home_of(module) in homes)
    ]


def pack(thing: object) -> bytes:
    """A pickle that carries lambdas, local functions and the user's modules by value."""
    import cloudpickle

    for module in users_modules():
        cloudpickle.register_pickle_by_value(module)
    packed: bytes = cloudpickle.dumps(thing)
    return packed


class PackedFunction:
    """A rule's function in a pickle. It is unpacked only if it is called again.

    A function that holds a lock or a connection cannot be packed. Its problem can still be pickled
    and solved, and if it is rebuilt the rule's constraints go along as they are.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.packed, self.obstacle = b"", "it refers to itself"
        underway: set[int] = vars(_packing).setdefault("functions", set())
        if id(function) not in underway:
            underway.add(id(function))
            try:
                self.packed = pack(function)
            except Exception as error:
                self.obstacle = str(error)
            finally:
                underway.remove(id(function))

    def __call__(self, subject: Any) -> Any:
        if not self.packed:
            raise ModelError(
                f"this rule could not be pickled with its problem ({self.obstacle}). "
                "Build the problem again in this process, with the rule."
            )
        return pickle.loads(self.packed)(subject)
