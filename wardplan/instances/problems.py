"""Reads, writes and generates problems."""

from __future__ import annotations

import random
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from wardplan.core.errors import Fault, InputError, InputWarning
from wardplan.core.model import Model
from wardplan.core.options import coerce_options
from wardplan.core.plugins import resolve
from wardplan.core.rules import RuleLike
from wardplan.instances import native
from wardplan.instances.code_files import Rules, gather_rules, is_code, load_model
from wardplan.instances.files import PathLike, check_writable, file_error, write_all
from wardplan.instances.origins import Origin
from wardplan.instances.registry import (
    outside_writer,
    presets,
    problem_formats,
    problem_type,
    suggest_installed,
)
from wardplan.instances.schedules import read_rows
from wardplan.instances.sheets.schedule import SCHEDULE
from wardplan.instances.sheets.shapes import shape_of
from wardplan.instances.sheets.writing import lay_out, to_csv, to_workbook
from wardplan.instances.sources import Source, faults_in
from wardplan.models.bare import as_problem
from wardplan.models.notes import holding_notes, issue
from wardplan.models.problem import Problem
from wardplan.models.review import review
from wardplan.models.validation import to_tree

# No extension names a folder of CSV files.
_OWN_SUFFIXES = (*native.WRITERS, ".xlsx", "")


def load(
    path: PathLike,
    rules: Rules = (),
    *,
    history: PathLike | None = None,
    format: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
) -> Any:
    """Read a problem from a file and build its model.

    Input that is valid but doubtful gives an `InputWarning`.

    Args:
        path: A YAML or JSON file, a workbook, a folder of CSV files, or a file in one of a
            problem's other formats. A `.py` file is run, and must leave `model` at its top level: a
            Model, a problem, or a function that returns one.
        rules: Rules to add, or Python files that hold them.
        history: The schedule of the period before, which sequence rules then read.
        format: The file's format, if it is not recognised from the content.
        encoding: A text file's encoding, if it is not recognised.
        date_order: "day-first" or "month-first", for dates such as 01/03/2027. It holds for the
            problem's schedules too.

    Returns:
        The problem, such as a `Roster`; or the Model that a `.py` file left.

    Raises:
        InputError: If the data is wrong. It gives each fault's place and likely fix.

    Example:
        ```python
        roster = wardplan.load("april.yaml", rules=["rules.py"], history="march.json")
        ```
    """
    source = Source(problem_formats, lambda kind: problem_type(kind).data_type)
    source = replace(source, format=format, encoding=encoding, date_order=date_order)
    # Notes wait for the rules, since a tag that only one of them uses is used.
    with holding_notes() as gathered:
        subject, origin = (
            (load_model(path), Origin(path, None)) if is_code(path) else _load(path, source)
        )
        problem = as_problem(subject)
        if history is not None:
            earlier = read_rows(type(problem), history, problem, encoding=encoding)
            with faults_in(history, earlier.document):
                problem = problem.following(earlier.rows, earlier.days)
        with_rules(problem, gather_rules(rules))
    if isinstance(subject, Model):
        return subject
    issue(review(problem, gathered), origin.locate)
    return problem


def _load(path: PathLike, source: Source, only: str | None = None) -> tuple[Problem[Any], Origin]:
    kind, document = source.read(path)
    if only not in (None, kind):
        raise file_error(path, f"is not a {only} problem", f"Give a file with `problem: {only}`.")
    if {"schedule", "events", "result"} & document.tree.keys():
        raise file_error(
            path, "is a schedule or events, and not a problem", "Give the problem's file first."
        )
    make, folder = problem_type(kind), Path(path).parent
    origin = Origin(path, document)
    for key, inner in make.takes_schedules.items():
        if isinstance(name := document.tree.get(key), str):
            given = read_rows(problem_type(inner), folder / name)
            document.tree[key] = given.rows
            origin.parts[key,] = Origin(folder / name, given.document, under=(SCHEDULE,))
    for key, inner in make.takes_problems.items():
        items = document.tree.get(key)
        for i, item in enumerate(items if isinstance(items, list) else ()):
            if isinstance(item, dict) and isinstance(name := item.get(inner), str):
                # Building it here lets a fault name its own file.
                with holding_notes():
                    part, its_origin = _load(folder / name, replace(source, format=None), inner)
                item[inner], origin.parts[key, i, inner] = part.data, its_origin
    with faults_in(path, document):
        problem: Problem[Any] = make(document.tree)
    problem.date_order = document.date_order or source.date_order
    return problem, origin


def with_rules(problem: Problem[Any], rules: Iterable[RuleLike]) -> Problem[Any]:
    for rule in rules:
        problem.add(rule)
    return problem


def generate(preset: str, *, seed: int = 0, rules: Rules = (), **settings: Any) -> Any:
    """Make up a problem from a preset. The same seed and settings always give the same one.

    Args:
        preset: The preset's name; see `wardplan list presets`.
        seed: The seed for the random data.
        rules: Rules to add, or Python files that hold them.
        **settings: The preset's settings, such as its size.

    Example:
        ```python
        clinic = wardplan.generate("clinic", seed=3, patients=20)
        ```
    """
    return with_rules(build_preset(preset, seed, settings), gather_rules(rules))


def find_preset(preset: str) -> Callable[..., Problem[Any]]:
    """The function of that name."""
    for target in (target for name, target in presets() if name == preset):
        make: Callable[..., Problem[Any]] = resolve(target)
        return make
    fix = suggest_installed(preset, dict(presets()))
    raise InputError(Fault(f"there is no preset {preset!r}", fix))


def build_preset(preset: str, seed: int, settings: Mapping[str, Any]) -> Problem[Any]:
    make = find_preset(preset)
    options = coerce_options(make, settings, f"The preset {preset}")
    # A note asks for a change to the data, which is ours here.
    with holding_notes():
        problem: Problem[Any] = make(random.Random(seed), **options)
    return problem


def check_problem_path(path: PathLike, kind: type[Problem[Any]]) -> None:
    outside_writer(path, kind, _OWN_SUFFIXES, schedule=False)
    check_writable(path, folder=not Path(path).suffix)


def problem_files(problem: Problem[Any], path: PathLike) -> dict[Path, str | bytes]:
    """A problem's data, with the catalogue rules added since. Python rules stay in Python."""
    data, path = problem.data, Path(path)
    if "rules" in problem.data_type.model_fields:
        data = data.model_copy(update={"rules": tuple(problem.catalogue_rules())})
    with faults_in(path):
        if writer := outside_writer(path, type(problem), _OWN_SUFFIXES, schedule=False):
            return {path: writer.write(data)}
        if path.suffix.lower() in native.WRITERS:
            return {path: native.render(path, problem.kind, to_tree(data))}
        tables = lay_out(native.wrap(problem.kind, to_tree(data)), shape_of(problem.data_type))
        if path.suffix:
            return {path: to_workbook(tables)}
        return {path / f"{name}.csv": to_csv(table) for name, table in tables.items()}


def save_problem(problem: Problem[Any], path: PathLike) -> None:
    check_problem_path(path, type(problem))
    if any(entry.role == "pin" for entry in problem.added_to_model()):
        text = "pins of single variables stay in Python. To save them, pin rows with `pin_rows`"
        if "pins" not in problem.data_type.model_fields:
            text = f"its pins are not saved, since the problem {problem.kind} has no field `pins`"
        warnings.warn(f"{path}: {text}.", InputWarning, stacklevel=3)
    write_all(problem_files(problem, path))
