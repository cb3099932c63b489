"""Constraint programming for hospital scheduling: write a rule once, and every method obeys it.

Names are imported on first use, so that `wardplan --help` does not wait for the solvers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wardplan._public import *  # noqa: F403
    from wardplan.models.appointments.methods.simulation import simulate as simulate
    from wardplan.models.surgery.formats.case_log import import_cases as import_cases

__version__ = "0.1.0"

# These belong to problems, which are built on the names above and so cannot be imported with them.
_OF_PROBLEMS = {
    "simulate": "wardplan.models.appointments.methods.simulation",
    "import_cases": "wardplan.models.surgery.formats.case_log",
}
_MODULES = "agents", "formats", "methods", "models", "testing"


def __getattr__(name: str) -> Any:
    if name in _OF_PROBLEMS:
        return getattr(import_module(_OF_PROBLEMS[name]), name)
    if name in _MODULES:
        return import_module(f"wardplan.{name}")
    if name == "__all__":
        return sorted([*import_module("wardplan._public").__all__, *_OF_PROBLEMS])
    if not name.startswith("_"):
        public = import_module("wardplan._public")
        if name in public.__all__:
            return getattr(public, name)
    raise AttributeError(f"module 'wardplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
