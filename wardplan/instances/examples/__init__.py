"""The packaged examples: each is a folder whose problem file opens with a one-line summary."""

from __future__ import annotations

from pathlib import Path

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.instances.files import PathLike, file_error, write_atomically

_HOME = Path(__file__).parent


def examples() -> dict[str, str]:
    """Each example's name and summary."""
    files = sorted(path for path in _HOME.glob("*/*.yaml") if path.stem == path.parent.name)
    return {path.stem: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in files}


def example(name: str, folder: PathLike | None = None) -> list[Path]:
    """Copy an example into `folder`, by default one of its name. No edited file is replaced."""
    if name not in examples():
        raise InputError(Fault(f"there is no example {name!r}", suggest(name, examples())))
    target = Path(name if folder is None else folder)
    sources = sorted(path for path in (_HOME / name).iterdir() if path.is_file())
    copies = {target / source.name: source.read_bytes() for source in sources}
    for path, content in copies.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise file_error(path, "exists already, and differs", "Name another folder.")
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(
            target, f"cannot be made: {error.strerror}", "Name another folder."
        ) from None
    for path, content in copies.items():
        write_atomically(path, content)
    return list(copies)
