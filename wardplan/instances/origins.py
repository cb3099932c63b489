"""Which file each part of a problem's data came from."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from wardplan.core.errors import Fault, KeyPath
from wardplan.instances.documents import Document
from wardplan.instances.files import PathLike


@dataclass
class Origin:
    """A file, and the other files that `parts` of its data were read from.

    `under` is where the data lies in the file's own document.
    """

    path: PathLike
    document: Document | None
    under: KeyPath = ()
    parts: dict[KeyPath, Origin] = field(default_factory=dict)

    def locate(self, fault: Fault) -> Fault:
        """The fault with its file and place. One with no path is not about the file."""
        if not fault.path:
            return fault
        for prefix, part in self.parts.items():
            if fault.path[: len(prefix)] == prefix and fault.path != prefix:
                return part.locate(replace(fault, path=fault.path[len(prefix) :]))
        fault = (self.document or Document(None)).locate(fault.under(*self.under))
        return fault if fault.file else replace(fault, file=str(self.path))
