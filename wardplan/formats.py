"""What a reader of someone else's file format is made with. See `wardplan.models.Format`."""

from wardplan.instances.documents import Document, parse, to_json, warn
from wardplan.instances.files import PathLike, read_text
from wardplan.instances.sheets.cells import Locale, as_text, shown
from wardplan.instances.sheets.misreadings import misreading
from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sheets.sheet import Sheet
from wardplan.instances.sheets.tables import read_sheets
from wardplan.instances.sources import faults_in

__all__ = [
    "Document",
    "Locale",
    "PathLike",
    "Shape",
    "Sheet",
    "as_text",
    "faults_in",
    "misreading",
    "parse",
    "read_sheets",
    "read_text",
    "shown",
    "to_json",
    "warn",
]
