"""YAML and JSON as plain trees whose every scalar is text, with the line of each part.

The schema, not the parser, decides what is a number. So `NO`, `007` and `7:30` stay as typed.
"""

from __future__ import annotations

import json
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from wardplan.core.errors import Fault, InputError, InputWarning, KeyPath

MOST_DEPTH = 32
MOST_VALUES = 5_000_000
_MOST_NOTES_ALIKE = 12
_NULLS = ("", "~", "null", "Null", "NULL")
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass
class Document:
    """What a reader made of a file: the data, and where in the file each part of it was.

    Attributes:
        tree: The data, as dicts and lists.
        lines: The line of each part, by its path.
        own_keys: Whether the file itself has the tree's keys. If not, messages leave them out.
        cells: For a table, the file and cell of each part, by its path.
        faults: Faults met in reading, to be raised with any that validation finds.
        notes: Doubts that do not stop the reading.
        fixes: What to advise if validation finds fault with a part, where the reader knows better.
        date_order: "day-first" or "month-first", if the file says.
        numbers_days: Whether the format numbers days from 0, even where the problem has dates.
    """

    tree: Any
    lines: dict[KeyPath, int] = field(default_factory=dict)
    own_keys: bool = True
    cells: dict[KeyPath, tuple[str, str]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)
    fixes: dict[KeyPath, str] = field(default_factory=dict)
    date_order: str | None = None
    numbers_days: bool = False

    def locate(self, fault: Fault) -> Fault:
        """`fault`, with the line or cell of the part that it is about."""
        fault = replace(fault, fix=self.fixes.get(fault.path, fault.fix))
        prefixes = [fault.path[:n] for n in range(len(fault.path), 0, -1)]
        if found := next((self.cells[p] for p in prefixes if p in self.cells), None):
            return replace(fault, file=found[0], cell=found[1], path=())
        line = fault.line or next((self.lines[p] for p in prefixes if p in self.lines), None)
        return replace(fault, line=line, path=fault.path if self.own_keys or self.cells else ())


def warn(notes: Iterable[Fault]) -> None:
    """Issue each of the `notes` as an InputWarning; of many with the same fix, only a dozen."""
    alike: dict[str, list[Fault]] = {}
    for note in dict.fromkeys(notes):
        alike.setdefault(note.fix, []).append(note)
    for group in alike.values():
        texts = [str(note) for note in group[:_MOST_NOTES_ALIKE]]
        if more := len(group) - len(texts):
            texts[-1] += f" The same goes for {more} more."
        for text in texts:
            warnings.warn(text, InputWarning, stacklevel=2)


def _at(line: int, problem: str, fix: str = "") -> InputError:
    return InputError(Fault(problem, fix, line=line))


def parse(text: str) -> Document:
    """Read YAML or JSON `text` as a document. Other text raises InputError, with the line."""
    # Text pasted from a page or a word processor brings no-break spaces where YAML needs spaces.
    text = re.sub(r"(?m)(?:^|(?<=[:,-]))[ \xa0]+", lambda match: " " * len(match[0]), text)
    if text.lstrip().startswith("{"):
        text = _json_as_yaml(text)
    try:
        return _Reader(text).read()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        start = error.context_mark
        opened = f" ({error.context}, from line {start.line + 1})" if start else ""
        fix = "Check the indentation (spaces, not tabs), brackets and quotes near there."
        raise _at(mark.line + 1 if mark else 1, f"{error.problem}{opened}", fix) from None
    except yaml.reader.ReaderError as error:
        line = text.encode()[: error.position].count(b"\n") + 1
        raise _at(line, "there is a control character here", "Delete it.") from None


def _json_as_yaml(text: str) -> str:
    """JSON is YAML, but for tabs and for characters escaped as surrogate pairs."""
    pair = r"(?<!\\)\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w"
    return re.sub(pair, lambda match: json.loads(f'"{match[0]}"'), text.replace("\t", " "))


class _Reader:
    def __init__(self, text: str) -> None:
        self._events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self._lines: dict[KeyPath, int] = {}
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def read(self) -> Document:
        trees = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                line = event.start_mark.line + 1  # type: ignore[union-attr]
                if (tree := self._node(event, ())) is not None:
                    trees.append(tree)
                if len(trees) > 1:
                    raise _at(line, "a second document starts here", "Keep one to a file.")
        return Document(trees[0] if trees else None, self._lines)

    def _node(self, event: Any, path: KeyPath) -> Any:
        line, before = event.start_mark.line + 1, self._values
        self._lines.setdefault(path, line)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _at(line, f"*{event.anchor} is not defined above", "Put quotes round text.")
            node, size = self._anchors[event.anchor]
            self._count(size, line)
            return node
        if len(path) > MOST_DEPTH:
            raise _at(line, f"the data is nested more than {MOST_DEPTH} deep")
        self._count(1, line)
        if isinstance(event, yaml.ScalarEvent):
            blank = not event.style and event.value in _NULLS
            node = None if blank else unicodedata.normalize("NFC", event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = [self._node(item, (*path, i)) for i, item in enumerate(self._inside())]
        else:
            node = self._mapping(path)
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before
        return node

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise _at(line, f"the data expands to more than {MOST_VALUES:,} values")

    def _inside(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._inside():
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise _at(line, "a key must be plain text", "Look for a doubled bracket.")
            key = unicodedata.normalize("NFC", event.value).strip()
            if key in mapping:
                first = self._lines[(*path, key)]
                raise _at(line, f"the key {key!r} is already on line {first}", "Keep one of them.")
            self._lines[(*path, key)] = line
            mapping[key] = self._node(next(self._events), (*path, key))
        merged = mapping.get("<<")
        sources = merged if isinstance(merged, list) else [merged]
        if all(isinstance(source, dict) for source in sources) and merged:
            del mapping["<<"]
            return {k: v for source in (*reversed(sources), mapping) for k, v in source.items()}
        return mapping


def to_json(tree: dict[str, Any]) -> str:
    """`tree` as JSON text, with one line for each object in a list, which keeps diffs readable."""

    def show(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {show(item)}" for item in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    return "{\n" + ",\n".join(f"  {show(k)}: {show(v)}" for k, v in tree.items()) + "\n}\n"


class _Dumper(yaml.SafeDumper):
    """Writes each item of a top-level list on one line."""

    def serialize(self, node: Any) -> None:
        for _, value in node.value:
            for item in value.value if isinstance(value, yaml.SequenceNode) else ():
                item.flow_style = True
        node.flow_style = False
        super().serialize(node)

    def ignore_aliases(self, data: Any) -> bool:
        return True


def to_yaml(tree: dict[str, Any]) -> str:
    """YAML with one line for each item of a top-level list."""
    return yaml.dump(
        tree,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=200,
    )
