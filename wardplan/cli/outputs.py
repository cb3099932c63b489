"""A command's output files: none may destroy an input or another, and none may be lost."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from wardplan.core.errors import InputError
from wardplan.instances.files import check_writable, file_error
from wardplan.instances.sheets.tables import CSV_SUFFIXES


def _name(path: Path) -> str:
    name = os.path.normcase(os.path.realpath(path))
    return name.casefold() if sys.platform == "darwin" else name


def same_file(a: Path, b: Path) -> bool:
    """Whether two names lead to one file, which need not exist yet."""
    with suppress(OSError, ValueError):
        return _name(a) == _name(b) or a.samefile(b)
    return False


def _clash(a: Path, b: Path) -> bool:
    """A CSV file among a problem's tables would replace one of them, or be read as one."""
    pairs = (a, b), (b, a)
    tables = (x.suffix.lower() in CSV_SUFFIXES and same_file(x.parent, y) for x, y in pairs)
    return same_file(a, b) or any(tables)


def check_output(
    path: Path, inputs: Iterable[Path], outputs: Iterable[Path], *, folder: bool = False
) -> None:
    """Refuse, before any search, a path that cannot be written or that holds something else."""
    check_writable(path, folder=folder)
    for others, what in (inputs, "an input"), (outputs, "another output"):
        for other in (other for other in others if _clash(path, other)):
            problem = f"is {what} too, which would be lost"
            if not same_file(path, other):
                problem = f"would mix with {other}, {what}, in one folder of tables"
            raise file_error(path, problem, "Choose another name.")


def spare_names(path: Path, taken: Iterable[Path]) -> Iterator[Path]:
    """Unused names for a file that could not be written: beside it, and then elsewhere. Last come
    names for JSON, in case its format was the trouble."""
    folders = [path.parent]
    for find in Path.cwd, Path.home, tempfile.gettempdir:
        with suppress(OSError, RuntimeError):
            folders.append(Path(find()))
    reserved = list(taken)
    for suffix in dict.fromkeys([path.suffix, ".json"]):
        for folder in dict.fromkeys(folder.absolute() for folder in folders):
            marks = (f"-{number}" * (number > 1) for number in count(1))
            names = (folder / f"{path.stem[:100]}-rescued{mark}{suffix}" for mark in marks)
            name = next(x for x in names if not os.path.lexists(x) and x not in reserved)
            if not any(_clash(name, other) for other in reserved):
                yield name


def why_not(write: Callable[[Path], object], path: Path) -> str | None:
    """Write the file, or give the reason why that failed."""
    try:
        write(path)
    except InputError as error:
        return str(error)
    except Exception as error:
        return f"{path}: cannot be written: {type(error).__name__}: {error}."
    return None
