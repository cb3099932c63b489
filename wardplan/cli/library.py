"""The `generate`, `import`, `example` and `list` commands."""

from __future__ import annotations

import inspect
import json
import warnings
from collections.abc import Iterator
from typing import Any

import wardplan
from wardplan import api
from wardplan.cli.process import DONE
from wardplan.cli.session import Session
from wardplan.core.errors import Fault, InputError
from wardplan.core.options import default_options
from wardplan.core.places import to_json
from wardplan.core.plugins import PluginError, resolve
from wardplan.instances import examples
from wardplan.instances import schema as schemas
from wardplan.instances.files import write_atomically
from wardplan.instances.problems import build_preset
from wardplan.instances.registry import presets, problem_types
from wardplan.instances.schedules import save_schedule
from wardplan.models.data import RuleData
from wardplan.models.validation import schemas_in
from wardplan.reports.terminal import print_table
from wardplan.solvers.registry import find_method, method_names


def generate(session: Session) -> int:
    args = session.args
    session.check_output(args.out, folder=not args.out.suffix)
    api.save(build_preset(args.preset, args.seed, session.settings), args.out)
    session.wrote(args.out)
    session.emit({"files": [str(args.out)]})
    return DONE


def import_log(session: Session) -> int:
    args = session.args
    log = wardplan.import_cases(args.file, args.mapping, encoding=args.encoding)
    days = {str(day): day for day in log}
    outputs = [path for path in (args.out, args.out_schedule) if path]
    if args.day is None and not outputs:
        return _show(session, "days", [{"day": name} for name in days])
    if args.day not in days or not outputs:
        fix = (
            "Give --out or --out-schedule."
            if args.day in days
            else f"Give --day, from {min(days)} to {max(days)}."
        )
        raise InputError(Fault(f"there is nothing to write for the day {args.day}", fix))
    found = log[days[args.day]]
    for path in outputs:
        session.check_output(path, folder=path is args.out and not path.suffix)
    if args.out:
        api.save(found.problem, args.out)
    if args.out_schedule:
        # As it was booked, faults and all, for `check` to find.
        save_schedule(found.problem, found.booked, args.out_schedule)
    for path in outputs:
        session.wrote(path)
    session.emit({"files": list(map(str, outputs))})
    return DONE


def example(session: Session) -> int:
    if session.args.name is None:
        found = examples.examples().items()
        return _show(session, "examples", [{"name": n, "summary": text} for n, text in found])
    files = examples.example(session.args.name, session.args.folder, format=session.args.format)
    for path in files:
        session.wrote(path)
    session.emit({"files": list(map(str, files))})
    return DONE


def schema(session: Session) -> int:
    args, found = session.args, schemas.schema(session.args.problem)
    if args.out:
        write_atomically(args.out, json.dumps(found, indent=1))
        session.wrote(args.out)
    session.emit({"files": [str(args.out)]} if args.out else found, always=not args.out)
    return DONE


def listing(session: Session) -> int:
    topic = session.args.topic.value
    items = {"rules": _rules, "methods": _methods, "presets": _presets}[topic]()
    return _show(session, topic, list(items))


def _show(session: Session, topic: str, items: list[dict[str, Any]]) -> int:
    def cell(value: Any) -> str:
        if isinstance(value, dict):
            value = [f"{key}={default}" for key, default in value.items()]
        return ", ".join(value) if isinstance(value, list) else value

    rows = [[cell(value) for value in item.values()] for item in items]
    print_table(session.out, [key.title() for key in items[0]], rows)
    session.emit({topic: to_json(items)})
    return DONE


def _summary(thing: Any) -> str:
    return " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split())


def _rules() -> Iterator[dict[str, Any]]:
    for kind in problem_types():
        listed = kind.data_type.model_fields.get("rules")
        for rule in schemas_in(listed.annotation) if listed else ():
            keys = [key for key in rule.model_fields if key not in ("rule", *RuleData.model_fields)]
            name = rule.model_fields["rule"].default
            yield {"problem": kind.kind, "name": name, "summary": _summary(rule), "keys": keys}


def _methods() -> Iterator[dict[str, Any]]:
    for name in method_names():
        try:
            method = find_method(name)
        except PluginError as error:
            warnings.warn(str(error), stacklevel=1)
        else:
            yield {"name": name, "summary": method.summary, "settings": method.settings()}


def _presets() -> Iterator[dict[str, Any]]:
    for name, target in presets():
        make = resolve(target)
        yield {"name": name, "summary": _summary(make), "settings": default_options(make)}
