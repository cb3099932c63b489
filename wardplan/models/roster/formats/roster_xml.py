"""The `.roster` XML in which the shift scheduling benchmark's solutions are published."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from wardplan import InputError
from wardplan.formats import Document
from wardplan.models import Fault, KeyPath
from wardplan.models.roster.data import Assignment
from wardplan.models.roster.problem import Roster

_ASSIGN = ["Roster", "Employee", "Assign"]
_FIELDS = {"Day": "day", "Shift": "shift", "Task": "task"}


class _Reader:
    """Takes only the employees directly under the root: some files list violations as well."""

    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []
        self.lines: dict[KeyPath, int] = {}
        self._open: list[str] = []
        self._person: str | None = None
        self.parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity

    def _refuse(self, problem: str, fix: str) -> None:
        raise InputError(Fault(problem, fix, line=self.parser.CurrentLineNumber))

    def _entity(self, *declaration: object) -> None:
        self._refuse("XML entities are not expanded", "Write the text out in full.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag.rpartition(":")[2])
        if self._open[0] != "Roster":
            self._refuse(f"the root element is <{tag}>", "A roster's is <Roster>.")
        if self._open == _ASSIGN[:2]:
            self._person = attributes.get("ID")
        elif self._open == _ASSIGN:
            self.lines["schedule", len(self.rows)] = self.parser.CurrentLineNumber
            self.rows.append({"person": self._person})

    def _end(self, tag: str) -> None:
        self._open.pop()

    def _text(self, text: str) -> None:
        if self._open[:-1] == _ASSIGN and (key := _FIELDS.get(self._open[-1])):
            self.rows[-1][key] = self.rows[-1].get(key, "") + text


def read(text: str) -> Document:
    reader = _Reader()
    try:
        # The text is decoded already, so the declaration has done its work.
        reader.parser.Parse(re.sub(r"<\?xml[^>]*\?>", "", text, count=1), True)
    except expat.ExpatError as error:
        problem = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(Fault(problem, "Is the file cut short?", line=error.lineno)) from None
    return Document({"schedule": reader.rows}, reader.lines, own_keys=False, numbers_days=True)


def write(roster: Roster, rows: Sequence[Assignment]) -> str:
    root = ElementTree.Element("Roster")
    people = {p.id: ElementTree.SubElement(root, "Employee", ID=p.id) for p in roster.people}
    for row in rows:
        assign = ElementTree.SubElement(people[row.person], "Assign")
        texts = str(roster.day(row.day).index), row.shift, row.task
        for tag, text in zip(_FIELDS, texts, strict=True):
            if text is not None:
                ElementTree.SubElement(assign, tag).text = text
    ElementTree.indent(root, " ")
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
