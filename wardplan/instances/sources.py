"""Recognises a file's format by its content, and reads it as a document."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.core.plugins import resolve
from wardplan.instances import documents, native
from wardplan.instances.documents import Document
from wardplan.instances.doubts import doubts
from wardplan.instances.files import PathLike, file_error, read_text
from wardplan.instances.sheets.cells import Locale, shown
from wardplan.instances.sheets.reading import SheetReader, table_names
from wardplan.instances.sheets.shapes import Shape, shape_of
from wardplan.instances.sheets.sheet import heading
from wardplan.instances.sheets.tables import CSV_SUFFIXES, is_workbook, read_sheets
from wardplan.instances.sheets.tidy import Tidier
from wardplan.models.data import DATE_ORDERS
from wardplan.models.forms import Format

_NATIVE, _SHEETS = ("yaml", "json"), ("xlsx", "csv")
_NATIVE_SUFFIXES = ".yaml", ".yml", ".json"
_SAVED_BY_MISTAKE = ".xlsx", ".xls", ".ods", ".numbers", ".txt"
_HAS_ENVELOPE = re.compile(r"""(?m)^wardplan\s*:|"wardplan"\s*:""")
_LOOKS_NATIVE = re.compile(r"""\A\s*[{\[]|\bwardplan["']?\s*:""")


@contextmanager
def faults_in(path: PathLike, document: Document | None = None) -> Iterator[None]:
    """A `with` block in which each InputError is given its file, and its line or cell.

    Args:
        path: The file that is being read or written.
        document: What was read from it. Its own `faults` are raised too, at the end of the block.
    """
    document, raised = document or Document(None), list[Fault]()
    try:
        yield
    except InputError as error:
        raised = list(error.faults)
    # A cell that could not be read fails validation too, which is no news.
    known = {fault.path for fault in document.faults if fault.path}
    raised = [f for f in raised if known.isdisjoint(f.path[:n] for n in range(len(f.path) + 1))]
    located = (f if f.file else document.locate(f) for f in (*document.faults, *raised))
    if faults := [f if f.file else replace(f, file=str(path)) for f in located]:
        raise InputError(*dict.fromkeys(faults))


def _unread_files(folder: Path, missing: set[str]) -> Iterator[Fault]:
    """Notes on files such as `rules.xlsx`, where a folder has no CSV file for that table."""
    for file in sorted(folder.iterdir()):
        suffix = file.suffix.lower()
        if suffix in _SAVED_BY_MISTAKE and heading(file.stem.removesuffix(".csv")) in missing:
            yield Fault("this was not read", "Save it as a .csv file.", file=str(file))


@dataclass(frozen=True)
class Source:
    """How to read a file. `schema` gives the schema for a kind of problem, and `formats` the
    outside formats, each after its kind. Those are looked at only if they have to be.

    For a schedule or events, `kind` is the problem's, and a lone CSV file is the table `table`.
    """

    formats: Callable[[], Iterable[tuple[str, Format]]]
    schema: Callable[[str], Any]
    format: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    kind: str | None = None
    dated: bool | None = None
    table: str = ""
    fill: Callable[[SheetReader, Shape], None] = SheetReader.read_tables

    def read(self, path: PathLike) -> tuple[str, Document]:
        """The kind of problem that the file is about, and its content. Doubts are warned of."""
        kind, document = self._read(path)
        located = (x if x.file else document.locate(x) for x in document.notes)
        documents.warn(x if x.file else replace(x, file=str(path)) for x in located)
        return kind, document

    def _read(self, path: PathLike) -> tuple[str, Document]:
        chosen = None if self.format in (None, *_NATIVE, *_SHEETS) else self._outside("")
        if not chosen and self.format not in (None, *_NATIVE, *_SHEETS):
            known = (*_NATIVE, *_SHEETS, *(x.name for _, x in self.formats()))
            raise InputError(
                Fault(f"there is no format {self.format!r}", suggest(self.format, known))
            )
        if self.format in _SHEETS or Path(path).is_dir() or is_workbook(path):
            return self._from_sheets(path)
        text = read_text(path, self.encoding)
        if self.format is None and not _HAS_ENVELOPE.search(text):
            chosen = self._outside(text)
        suffix = Path(path).suffix.lower()
        is_csv = suffix in CSV_SUFFIXES or (self.table and suffix not in _NATIVE_SUFFIXES)
        if not (chosen or self.format) and is_csv and not _LOOKS_NATIVE.search(text):
            return self._from_sheets(path)
        with faults_in(path):
            if chosen:
                found = resolve(chosen[1].module).read(text)
                is_tree = not isinstance(found, Document)
                return chosen[0], Document(found, own_keys=False) if is_tree else found
            document = documents.parse(text)
        with faults_in(path, document):
            kind, document.tree = native.unwrap(document.tree)
            locale, root = self._locale(document), shape_of(self.schema(kind))
        if locale.date_order:
            tidier = Tidier(locale, in_cells=False)
            document.tree = tidier.tidy_all(document.tree, root)
            document.faults += tidier.faults
        document.notes += doubts(document.tree, root)
        return kind, document

    def _outside(self, text: str) -> tuple[str, Format] | None:
        """The format that was asked for, or else the first that the text looks like."""
        for kind, x in self.formats():
            if x.name == self.format if self.format else re.search(x.looks_like, text):
                return kind, x
        return None

    def _from_sheets(self, path: PathLike) -> tuple[str, Document]:
        reader = SheetReader(read_sheets(path, self.encoding, self.table))
        reader.read_settings()
        document, given = reader.document, reader.document.tree
        if not self.kind and not {"wardplan", "problem"} & given.keys():
            fix = (
                "A workbook or a folder of CSV files needs a table `settings` with the rows "
                "`wardplan` and `problem`. `wardplan example ward --format xlsx` gives one."
            )
            raise file_error(path, "does not say which problem it is", fix)
        with faults_in(path, replace(document, faults=[])):
            defaults = {"wardplan": native.VERSION, "problem": self.kind} if self.kind else {}
            kind, document.tree = native.unwrap(defaults | given)
            locale = self._locale(document)
            root = shape_of(self.schema(kind))
            self.fill(reader, root)
        reader.note_repeats(self.table)
        if Path(path).is_dir():
            document.notes += _unread_files(Path(path), {*table_names(root)} - reader.sheets.keys())
        reader.finish(root, locale)
        document.notes += doubts(document.tree, root)
        return kind, document

    def _locale(self, document: Document) -> Locale:
        stated = document.tree.pop("date_order", None) or self.date_order
        order = stated and heading(shown(stated)).replace("_", "-")
        if order and order not in DATE_ORDERS:
            fix = f"Write {' or '.join(DATE_ORDERS)}."
            raise InputError(Fault(f"{stated!r} is not a date order", fix, ("date_order",)))
        document.date_order = order
        return Locale(order, "start" in document.tree if self.dated is None else self.dated)
