"""The tables of problems, presets and outside formats. Entries are imported when used."""

from __future__ import annotations

import pkgutil
from dataclasses import dataclass
from typing import Any


def resolve(target: str) -> Any:
    return pkgutil.resolve_name(f"wardplan.{target}")


PROBLEMS = {"roster": "models.roster:Roster"}

PRESETS = {"ward": "instances.presets.ward:ward"}


@dataclass(frozen=True)
class Format:
    """A format of someone else's. Its module has `read(text)` and perhaps `write(...)`.

    `looks_like` is a regular expression that a file of this format matches.
    """

    module: str
    problem: str
    looks_like: str
    suffixes: tuple[str, ...] = ()


PROBLEM_FORMATS = {
    "curtois": Format("instances.curtois", "roster", r"(?im)^[\s\"]*SECTION_HORIZON\b", (".txt",)),
}

SCHEDULE_FORMATS = {
    "roster-xml": Format("instances.roster_xml", "roster", r"\A\s*<", (".roster", ".xml")),
}
