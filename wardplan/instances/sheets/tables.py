"""Opens a workbook, a CSV file or a folder of them as sheets, within the limits on size."""

from __future__ import annotations

import io
import zipfile
from pathlib import Path

from wardplan.core.errors import InputError
from wardplan.instances.files import PathLike, file_error, read_bytes, read_text
from wardplan.instances.sheets.sheet import CellCount, Sheet
from wardplan.instances.sheets.workbook import read_workbook

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_SHEETS = 200
CSV_SUFFIXES = ".csv", ".tsv"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(path: PathLike) -> bool:
    """Does the file start as a workbook does, whatever its name?"""
    return Path(path).is_file() and read_bytes(path, 4) in (_ZIP, _OLD_EXCEL)


def read_sheets(path: PathLike, encoding: str | None, name: str = "") -> list[Sheet]:
    """Read the sheets of a workbook, of a folder of CSV files, or of one CSV file.

    Args:
        path: The file or folder.
        encoding: The encoding of CSV files, or None to detect it.
        name: The name to give the sheet of a single CSV file.
    """
    if is_workbook(path):
        return _workbook(path)
    if Path(path).is_dir():
        named = [(file.stem, file) for file in _csv_files(path)]
    else:
        named = [(name, Path(path))]
    sheets, count = [], CellCount()
    for table, file in named:
        text = read_text(file, encoding, may_be_empty=Path(path).is_dir())
        sheets.append(Sheet(table, str(file), text=text))
        count.add_csv(sheets[-1])
    return sheets


def _csv_files(path: PathLike) -> list[Path]:
    files = sorted(x for x in Path(path).iterdir() if x.suffix.lower() in CSV_SUFFIXES)
    files = [x for x in files if not x.name.startswith((".", "~"))]
    if not 0 < len(files) <= MOST_SHEETS:
        problem = f"is a folder with {len(files)} CSV files"
        raise file_error(path, problem, "Give a file, or a folder with a CSV file for each table.")
    return files


def _workbook(path: PathLike) -> list[Sheet]:
    raw, fix = io.BytesIO(read_bytes(path)), "Open it in a spreadsheet, and save it as .xlsx."
    try:
        _check_package(path, raw)
        return read_workbook(path, raw)
    except InputError:
        raise
    except Exception as error:
        # A damaged file can fail anywhere in the zip, XML or workbook readers.
        problem = "is damaged, protected by a password, or not an .xlsx workbook"
        raise file_error(path, problem, fix) from error


def _check_package(path: PathLike, raw: io.BytesIO) -> None:
    with zipfile.ZipFile(raw) as package:
        # A member that unpacks to more than it declares fails its checksum.
        if sum(item.file_size for item in package.infolist()) > MOST_UNPACKED_BYTES:
            problem = f"unpacks to more than {MOST_UNPACKED_BYTES >> 20} MB"
            raise file_error(path, problem, "Copy just the tables to a new workbook.")
        for item in package.infolist():
            if b"<!DOCTYPE" in package.read(item).replace(b"\0", b""):
                raise file_error(
                    path, "declares XML entities, which are not expanded", "Save it anew."
                )
