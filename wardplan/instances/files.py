"""The one place where bytes become text, and where files are replaced."""

from __future__ import annotations

import codecs
import os
import re
import secrets
import shutil
import unicodedata
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from wardplan.core.errors import Fault, InputError, InputWarning

PathLike = str | os.PathLike[str]
"""A file's path, as text or as an object."""

MOST_BYTES = 64 * 2**20
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_read: ContextVar[list[Path]] = ContextVar("read")


@contextmanager
def files_read(log: list[Path]) -> Iterator[None]:
    """Add each file that is read inside to `log`, also one that another file names."""
    token = _read.set(log)
    try:
        yield
    finally:
        _read.reset(token)


def file_error(path: PathLike, problem: str, fix: str = "", line: int | None = None) -> InputError:
    return InputError(Fault(problem, fix, file=str(path), line=line))


def read_bytes(path: PathLike, most: int = MOST_BYTES + 1) -> bytes:
    _read.get([]).append(Path(path))
    try:
        with Path(path).open("rb") as file:
            raw = file.read(most)
    except OSError as error:
        raise file_error(path, f"cannot be read: {error.strerror}", "Check the path.") from None
    if len(raw) > MOST_BYTES:
        raise file_error(path, f"is larger than {MOST_BYTES >> 20} MB", "Is it the right file?")
    return raw


def read_text(path: PathLike, encoding: str | None = None, *, may_be_empty: bool = False) -> str:
    """Read a text file, with plain line ends and composed accents whatever program saved it.

    Args:
        path: The file.
        encoding: Its encoding; by default that is detected.
        may_be_empty: Whether to accept a file with nothing in it.

    Raises:
        InputError: If the file cannot be read, is not text, or is empty.
    """
    raw = read_bytes(path)
    encoding = encoding or _encoding(raw, path)
    try:
        text = raw.decode(encoding)
    except (UnicodeError, LookupError):
        fix = "Save it as UTF-8, or name its encoding with --encoding."
        raise file_error(path, f"is not {encoding} text", fix) from None
    if "\0" in text:
        raise file_error(path, "is not a text file", "Is it the right file?")
    text = re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    if not (text.strip() or may_be_empty):
        raise file_error(path, "is empty", "`wardplan example` gives a file to start from.")
    return unicodedata.normalize("NFC", text)


def _encoding(raw: bytes, path: PathLike) -> str:
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    even, odd = raw[0:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > len(raw[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf|UTF)[\w-]+)", raw):
        return declared[1].decode()
    try:
        raw.decode("utf-8")
    except UnicodeError:
        guess = _code_page(raw)
        if b"\0" not in raw:
            advice = "If names look wrong, name the encoding with --encoding."
            message = f"{path} is not UTF-8, so it was read as {guess}. {advice}"
            warnings.warn(message, InputWarning, stacklevel=2)
        return guess
    return "utf-8"


def _code_page(raw: bytes) -> str:
    """Scattered accents are Western; whole words of high bytes are another script."""
    words = re.findall(rb"[\x80-\xff]{3,}", raw)
    if 2 * sum(map(len, words)) < sum(byte > 127 for byte in raw):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(raw, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def check_writable(path: PathLike, *, folder: bool = False) -> None:
    """Fail now rather than after a long search."""
    try:
        target = Path(path).resolve()
        exists = target.exists()
    except (OSError, RuntimeError, ValueError) as error:
        raise file_error(path, f"is not a usable name: {error}", "Choose another.") from None
    if exists and not (target.is_dir() if folder else target.is_file()):
        wanted, found = ("folder", "a file") if folder else ("file", "a folder or a device")
        raise file_error(path, f"is {found}", f"Give the name of a {wanted}.")
    if not target.parent.is_dir():
        raise file_error(path, "is in a folder that does not exist", "Create the folder first.")
    if not all(os.access(x, os.W_OK) for x in (target.parent, target) if x.exists()):
        raise file_error(path, "may not be written", "Choose another place.")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace the file in one step, so a failure leaves the old one whole."""
    check_writable(path)
    write_all({Path(path): content})


def write_all(files: Mapping[Path, str | bytes]) -> None:
    """Replace no file until all are written in full."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            path.parent.mkdir(exist_ok=True)
            check_writable(path)
            drafts[path] = draft = path.resolve().with_name(f".wardplan-{secrets.token_hex(6)}.tmp")
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, draft)
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        held = isinstance(error, PermissionError)
        fix = "If a spreadsheet has it open, close it there." if held else "Choose another place."
        raise file_error(path, f"cannot be written: {error.strerror}", fix) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink(missing_ok=True)
