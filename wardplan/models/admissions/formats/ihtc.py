"""The instance files of the Integrated Healthcare Timetabling Competition 2024."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from wardplan import InputError
from wardplan.formats import Document, parse
from wardplan.models import Fault, KeyPath

# For each of their keys, ours; and for an object or a list of them, the same for what is inside.
Keys = Mapping[str, "str | tuple[str, Keys]"]

_PERSON = {
    "id": "id",
    "gender": "gender",
    "age_group": "age_group",
    "length_of_stay": "stay_days",
    "workload_produced": "workload",
    "skill_level_required": "skill",
}
_PATIENT = _PERSON | {
    "mandatory": "mandatory",
    "surgery_release_day": "release",
    "surgery_due_day": "due",
    "surgery_duration": "minutes",
    "surgeon_id": "surgeon",
    "incompatible_room_ids": "not_rooms",
}
_WEIGHTS = {
    "room_mixed_age": "age_mix",
    "room_nurse_skill": "skill",
    "continuity_of_care": "continuity",
    "nurse_eccessive_workload": "workload",
    "open_operating_theater": "open_theatre",
    "surgeon_transfer": "transfer",
    "patient_delay": "delay",
    "unscheduled_optional": "unscheduled",
}
_DUTY = {"day": "days", "shift": "shift", "max_load": "max_load"}
_INSTANCE: Keys = {
    "days": "days",
    "shift_types": "shifts",
    "age_groups": "age_groups",
    "weights": ("weights", _WEIGHTS),
    "occupants": ("occupants", _PERSON | {"room_id": "room"}),
    "patients": ("patients", _PATIENT),
    "surgeons": ("surgeons", {"id": "id", "max_surgery_time": "minutes"}),
    "operating_theaters": ("theatres", {"id": "id", "availability": "minutes"}),
    "rooms": ("rooms", {"id": "id", "capacity": "beds"}),
    "nurses": ("nurses", {"id": "id", "skill_level": "skill", "working_shifts": ("duties", _DUTY)}),
}
_DAYS, NOT_ADMITTED = ("day", "days", "release", "due"), "none"
_OPTIONAL = "surgery_due_day", "incompatible_room_ids", "room", "operating_theater"


class Translation:
    """A JSON file under our keys, with its lines. Keys that mean nothing to us are passed over."""

    def __init__(self, text: str, keys: Keys) -> None:
        self._source = parse(text)
        self.document = Document(None, own_keys=False)
        self._faults: list[Fault] = []
        self.document.tree = self._object(self._source.tree, keys, (), ())
        self.check()

    def fault(self, problem: str, fix: str, *path: str | int) -> None:
        self._faults.append(Fault(problem, fix, line=self.document.lines.get(path, 1)))

    def check(self) -> None:
        if self._faults:
            raise InputError(*self._faults)

    def _object(self, node: Any, keys: Keys, theirs: KeyPath, ours: KeyPath) -> dict[str, Any]:
        self.document.lines[ours] = self._source.lines.get(theirs, 1)
        if not isinstance(node, dict):
            self.fault("this is not an object", f"It needs {', '.join(keys)}.", *ours)
            return {}
        found = {}
        for key, target in keys.items():
            name, inner = (target, None) if isinstance(target, str) else target
            source, path = (*theirs, key), (*ours, name)
            if (value := node.get(key)) is None:
                if key not in _OPTIONAL:
                    self.fault(f"the key {key!r} is missing", "Add it.", *ours)
                continue
            self.document.lines[path] = self._source.lines[source]
            if inner and name == "weights":
                value = self._object(value, inner, source, path)
            elif inner:
                items = enumerate(value if isinstance(value, list) else [None])
                value = [self._object(x, inner, (*source, i), (*path, i)) for i, x in items]
            elif name in _DAYS:
                value = str(value).removesuffix(".0")
                if not value.isdecimal() and value != NOT_ADMITTED:
                    self.fault(f"{value!r} is not a day", "Write a whole number.", *path)
            found[name] = value
        return found


def read(text: str) -> Document:
    file = Translation(text, _INSTANCE)
    tree = file.document.tree

    def check_length(expected: Any, per: int, group: str, position: int, key: str) -> None:
        # Our own files may give fewer, so a list that is cut short would pass unnoticed.
        given = tree[group][position][key]
        length = len(given) if isinstance(given, list) else 1
        if str(expected).isdecimal() and length != (needed := per * int(expected)):
            file.fault(
                f"this list has {length} values", f"It needs {needed}.", group, position, key
            )

    for group in "surgeons", "theatres":
        for position in range(len(tree[group])):
            check_length(tree["days"], 1, group, position, "minutes")
    for group in "occupants", "patients":
        for position, person in enumerate(tree[group]):
            for key in "workload", "skill":
                check_length(person["stay_days"], len(tree["shifts"]), group, position, key)
    for position, patient in enumerate(tree["patients"]):
        mandatory = str(patient.pop("mandatory")).lower()
        if mandatory not in ("true", "false"):
            fix = "Write true or false."
            file.fault(f"{mandatory!r} is not valid", fix, "patients", position, "mandatory")
        elif mandatory == "false":
            patient.pop("due", None)
        elif "due" not in patient:
            fix = "Add 'surgery_due_day'."
            file.fault("this patient is mandatory, but has no due day", fix, "patients", position)
    file.check()
    return file.document
