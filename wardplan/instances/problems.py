"""Reads, writes and generates problems."""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.core.options import coerce_options
from wardplan.core.rules import RuleLike
from wardplan.instances import documents, native
from wardplan.instances.documents import Document
from wardplan.instances.files import PathLike, file_error, read_text, write_atomically
from wardplan.instances.registry import PRESETS, PROBLEM_FORMATS, PROBLEMS, Format, resolve
from wardplan.instances.rule_files import Rules, gather_rules
from wardplan.models.problem import Problem
from wardplan.models.validation import to_tree

_NATIVE = ("yaml", "json")


@contextmanager
def faults_in(path: PathLike, document: Document | None = None) -> Iterator[None]:
    """Give the file, and the line where it can be told, to each fault raised inside."""
    try:
        yield
    except InputError as error:
        locate = (document or Document(None)).locate
        placed = (f if f.file else replace(locate(f), file=str(path)) for f in error.faults)
        raise InputError(*dict.fromkeys(placed)) from None


def read_document(
    path: PathLike, formats: Mapping[str, Format], name: str | None, encoding: str | None
) -> tuple[str, Document]:
    """The kind of problem that a file is about, and its content."""
    if name is not None and name not in (*formats, *_NATIVE):
        raise InputError(Fault(f"there is no format {name!r}", suggest(name, (*_NATIVE, *formats))))
    text = read_text(path, encoding)
    name = name or next((n for n, f in formats.items() if re.search(f.looks_like, text)), "yaml")
    with faults_in(path):
        if name in formats:
            return formats[name].problem, resolve(formats[name].module).read(text)
        document = documents.parse(text)
    with faults_in(path, document):
        kind, body = native.unwrap(document.tree)
    return kind, replace(document, tree=body)


def writer_for(path: PathLike, formats: Mapping[str, Format], kind: str | None) -> Any:
    """The module that writes this extension, or None for our own formats."""
    suffix = Path(path).suffix.lower()
    fitting = [f for f in formats.values() if kind in (None, f.problem)]
    outside = {suffix: f.module for f in fitting for suffix in f.suffixes}
    if suffix not in (*native.WRITERS, *outside):
        fix = f"End the name in {', '.join((*native.WRITERS, *outside))}."
        raise file_error(path, f"cannot be written as {suffix or 'a file with no extension'}", fix)
    return resolve(outside[suffix]) if suffix in outside else None


def load(
    path: PathLike, rules: Rules = (), *, format: str | None = None, encoding: str | None = None
) -> Any:
    """Read a problem and build its model. `rules` are rules, or Python files that hold them."""
    kind, document = read_document(path, PROBLEM_FORMATS, format, encoding)
    for key in {"schedule", "events"} & document.tree.keys():
        raise file_error(
            path, f"has `{key}`, so it is not a problem", "Give the problem's file first."
        )
    problem_type = resolve(PROBLEMS[kind])
    for key, source in problem_type.takes_schedules.items():
        if isinstance(name := document.tree.get(key), str):
            document.tree[key] = _rows_of(Path(path).parent / name, source)
    for key, inner in problem_type.takes_problems.items():
        for item in items if isinstance(items := document.tree.get(key), list) else ():
            if isinstance(item, dict) and isinstance(name := item.get(inner), str):
                item[inner] = _data_of(Path(path).parent / name, inner, encoding)
    with faults_in(path, document):
        problem = problem_type(document.tree)
    return with_rules(problem, gather_rules(rules))


def _data_of(path: Path, kind: str, encoding: str | None) -> Any:
    """Building the problem here lets a fault name its own file."""
    if read_document(path, PROBLEM_FORMATS, None, encoding)[0] != kind:
        raise file_error(path, f"is not a {kind} problem", f"Give a file with `problem: {kind}`.")
    return load(path, encoding=encoding).data


def _rows_of(path: Path, kind: str) -> Any:
    found, document = read_document(path, {}, None, None)
    if found != kind or "schedule" not in document.tree:
        raise file_error(
            path, f"is not a schedule of {kind}", "Give a file that `solve --out` wrote."
        )
    return document.tree["schedule"]


def with_rules(problem: Problem[Any], rules: Iterable[RuleLike]) -> Problem[Any]:
    for rule in rules:
        problem.add(rule)
    return problem


def generate(preset: str, *, seed: int = 0, rules: Rules = (), **settings: Any) -> Any:
    """A made-up problem. The same seed and settings always give the same one."""
    return with_rules(build_preset(preset, seed, settings), gather_rules(rules))


def build_preset(preset: str, seed: int, settings: Mapping[str, Any]) -> Problem[Any]:
    if preset not in PRESETS:
        raise InputError(Fault(f"there is no preset {preset!r}", suggest(preset, PRESETS)))
    make = resolve(PRESETS[preset])
    options = coerce_options(make, settings, f"The preset {preset}")
    problem: Problem[Any] = make(random.Random(seed), **options)
    return problem


def save_problem(problem: Problem[Any], path: PathLike) -> None:
    """Write a problem's data, with the catalogue rules added since. Python rules stay in Python."""
    data = problem.data.model_copy(update={"rules": tuple(problem.catalogue_rules())})
    writer = writer_for(path, PROBLEM_FORMATS, problem.kind)
    with faults_in(path):
        text = writer.write(data) if writer else native.render(path, problem.kind, to_tree(data))
    write_atomically(path, text)
