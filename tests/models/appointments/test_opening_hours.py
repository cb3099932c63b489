"""`12:00 am` is midnight, and gets a note where noon is the likelier meaning."""

import warnings

import pytest

from tests.support.clinics import clinic


@pytest.mark.parametrize(
    ("start", "end", "doubt"),
    [
        ("08:00", "12:00 am", "an end at 12:00"),
        ("8am", "12:30am", "an end at 12:30"),
        ("12:00 am", "4:00 pm", "a start at 12:00"),
        ("08:00", "12:00 pm", None),
        ("08:00", "00:00", None),
        ("08:00", "24:00", None),
        ("4pm", "12am", None),
        ("12am", "8am", None),
        ("12am", "12pm", None),
        ("12am", "12am", None),
    ],
)
def test_twelve_am_where_noon_may_be_meant(start, end, doubt):
    hours, offers = {"start": start, "end": end}, {"type": "ct", "minutes": 30}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        clinic(workplaces=[{"id": "CT", "open": hours, "offers": offers}], A="ct")
    assert [f"{doubt} may be meant" in str(x.message) for x in caught] == [True] * bool(doubt)
