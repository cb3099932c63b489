"""Each vehicle's passengers."""

from __future__ import annotations

from wardplan.models import Values, show_value
from wardplan.models.figures import Table
from wardplan.models.transport.vocabulary import TransportVocabulary


def vehicles(hospital: TransportVocabulary, values: Values) -> Table:
    lists, keys = hospital.lists(values)["vehicles"], ("line", "day", "shift", "run", "vehicle")
    rows = [
        [
            show_value(x["day"]),
            x["shift"],
            x["run"],
            x["line"],
            f"{x['type'] or 'vehicle'} {x['vehicle']}" if x["vehicle"] else "no seat",
            ", ".join(x["towns"]),
            ", ".join(x["passengers"]),
        ]
        for x in lists
    ]
    header = ["Day", "Shift", "Run", "Line", "Vehicle", "Towns", "Passengers"]
    return Table("Vehicles", header, rows, [{key: x[key] for key in keys} for x in lists])
