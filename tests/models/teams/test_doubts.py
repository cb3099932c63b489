"""Notes on a department's data."""

import pytest

from wardplan.models.teams.trial import TRIAL


def notes(rooms):
    return [fault.problem for fault in TRIAL.make().with_data(rooms=rooms).doubts()]


@pytest.mark.parametrize("rooms", ["2", "OR1 OR2", "OR1-OR4", "OR1-4", "OR 1 to OR 3", "1 2 3"])
def test_several_rooms_typed_as_one_get_a_note(rooms):
    assert notes(rooms) == [f"{rooms!r} is read as the name of one room"]


@pytest.mark.parametrize("rooms", ["OR 2", "OR-2", "B2-101", "1", ["1", "2"], ["B1-2", "B1-3"]])
def test_ordinary_names_of_rooms_get_none(rooms):
    assert notes(rooms) == []
