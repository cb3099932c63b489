"""The tables of problems, presets and outside formats. Entries are imported when used."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wardplan.instances.files import PathLike, file_error


def resolve(target: str) -> Any:
    return pkgutil.resolve_name(f"wardplan.{target}")


PROBLEMS = {
    "roster": "models.roster:Roster",
    "appointments": "models.appointments:Appointments",
    "blocks": "models.blocks:Blocks",
    "surgery": "models.surgery:Surgery",
    "teams": "models.teams:Teams",
    "transport": "models.transport:Transport",
    "admissions": "models.admissions:Admissions",
}

PRESETS = {
    "ward": "instances.presets.ward:ward",
    "clinic": "instances.presets.clinic:clinic",
    "partial-plans": "instances.presets.partial_plans:partial_plans",
    "blocks": "instances.presets.blocks:blocks",
    "surgery-day": "instances.presets.surgery_day:surgery_day",
    "teams": "instances.presets.teams:teams",
    "transport": "instances.presets.transport:transport",
    "admissions": "instances.presets.admissions:admissions",
}


@dataclass(frozen=True)
class Format:
    """A format of someone else's. Its module has `read(text)` and perhaps `write(...)`.

    `looks_like` is a regular expression that a file of this format matches.
    """

    module: str
    problem: str
    looks_like: str
    suffixes: tuple[str, ...] = ()


# JSON without our own envelope, up to some key.
_OUTSIDE_JSON = r'\A\s*\{(?![\s\S]*"wardplan"\s*:)[\s\S]*'

PROBLEM_FORMATS = {
    "ihtc": Format(
        "instances.ihtc", "admissions", _OUTSIDE_JSON + r'"(operating_theaters|surgeons)"\s*:'
    ),
    "curtois": Format("instances.curtois", "roster", r"(?im)^[\s\"]*SECTION_HORIZON\b", (".txt",)),
    "open-shop": Format(
        "instances.open_shop",
        "appointments",
        r"\A(\s*#.*\n)*\s*\d+[^\S\n]*[\s,;][^\S\n]*\d+[\s,;]*\n",
    ),
}

SCHEDULE_FORMATS = {
    "ihtc": Format(
        "instances.ihtc_solution",
        "admissions",
        _OUTSIDE_JSON + r'"(patients|nurses)"\s*:',
        (".json",),
    ),
    "roster-xml": Format("instances.roster_xml", "roster", r"\A\s*<", (".roster", ".xml")),
}


def outside_writer(
    path: PathLike, formats: Mapping[str, Format], kind: str | None, own: Sequence[str]
) -> Any:
    """The module that writes this extension, or None if it is one of our `own`."""
    suffix = Path(path).suffix.lower()
    fitting = [f for f in formats.values() if kind in (None, f.problem)]
    outside = {suffix: f.module for f in fitting for suffix in f.suffixes}
    if suffix not in (*own, *outside):
        fix = f"End the name in {', '.join(filter(None, dict.fromkeys((*own, *outside))))}"
        fix += ", or in nothing for a folder of CSV files." if "" in own else "."
        raise file_error(path, f"cannot be written as {suffix or 'a file with no extension'}", fix)
    return resolve(outside[suffix]) if suffix in outside else None
