"""Constraint programming for hospital scheduling: write a rule once, and every method obeys it.

Names are imported on first use, so that `wardplan --help` does not wait for the solvers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wardplan._public import *  # noqa: F403

__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    if name == "__all__" or not name.startswith("_"):
        public = import_module("wardplan._public")
        if name == "__all__" or name in public.__all__:
            return getattr(public, name)
    raise AttributeError(f"module 'wardplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(import_module("wardplan._public").__all__)
