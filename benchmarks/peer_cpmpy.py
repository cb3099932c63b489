"""The peer: CPMpy's own model of a rostering instance, on CP-SAT. Arguments: FILE SECONDS."""

import json
import os
import sys
import time


def main(path, limit):
    started, curve = time.monotonic(), []
    import cpmpy
    from cpmpy.tools.io.nurserostering import load_nurserostering
    from ortools.sat.python import cp_model

    class Curve(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            curve.append((time.monotonic() - started, round(self.objective_value)))

    solver = cpmpy.SolverLookup.get("ortools", load_nurserostering(path))
    left = max(0.1, float(limit) - (time.monotonic() - started))
    found = solver.solve(time_limit=left, num_workers=os.cpu_count(), solution_callback=Curve())
    objective = round(solver.objective_value()) if found else None
    print(json.dumps({"objective": objective, "stats": {"curve": curve}}))


if __name__ == "__main__":
    main(*sys.argv[1:])
