"""Small hospitals with one shift, L, and one line, X, of the towns a to d."""

from wardplan.models.transport import Transport


def ward(name, towns, *, days, cover, rules=(), **fields):
    """A nurse for each item of `towns`; "-" needs no transport."""
    staff = [{"id": f"N{i}", "town": None if x == "-" else x} for i, x in enumerate(towns)]
    rules = [{"rule": "cover", "exactly": cover}, *rules]
    roster = {"days": days, "shifts": [{"id": "L", "hours": 8}], "staff": staff, "rules": rules}
    return {"id": name, "roster": roster, **fields}


def hospital(*wards, line=None, **fields):
    lines = [{"id": "X", "towns": list("abcd"), **(line or {})}]
    runs = [{"shifts": "L", "directions": "pick_up"}]
    return Transport({"lines": lines, "runs": runs, "wards": wards, **fields})
