"""Comparisons, explanations and repairs on a terminal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rich.console import Console

from wardplan.dcsp.repair import Change, Repair
from wardplan.reports.study import proof, summary_table
from wardplan.reports.terminal import figure, percent, print_lines, print_table, say
from wardplan.solvers.compare import Comparison, Contender
from wardplan.solvers.explain.method import Explanation
from wardplan.solvers.study import Study


def print_comparison(console: Console, comparison: Comparison) -> None:
    reference = comparison.reference
    rows = [
        [
            f"{reference.method} (reference)",
            "",
            reference.status,
            figure(reference.objective),
            "",
            f"{reference.seconds:.1f}",
            "",
        ]
    ]
    rows += [_row(item) for item in comparison.results]
    headers = ["Method", "Seed", "Status", "Objective", "Gap", "Seconds", "Loses on"]
    print_table(console, headers, rows, right=[1, 3, 4, 5])
    if repeated := [row for row in comparison.summary if row["runs"] > 1]:
        console.print()
        rows = [
            [
                r["method"],
                f"{r['valid']} of {r['runs']}",
                figure(r["mean"]),
                figure(r["spread"]),
                *(percent(r[key]) for key in ("gap", "worst_gap", "optimal")),
            ]
            for r in repeated
        ]
        headers = ["Method", "Valid", "Mean", "Spread", "Mean gap", "Worst gap", "Optimal"]
        print_table(console, headers, rows, right=range(1, 7))
    console.print()
    _print_troubles(console, comparison.results)
    if len(reference.model.levels) > 1:
        say(
            console,
            "Objectives and gaps are the first level's; for later ones, see what each loses on.",
        )
    if comparison.proven:
        say(console, f"Gaps are to the proved optimum, {figure(comparison.bound)}.")
    elif comparison.bound is not None:
        say(
            console,
            f"The optimum is not proved. Gaps are to the bound, {figure(comparison.bound)}, "
            "so the true ones are no larger.",
        )
    elif reference.status == "infeasible":
        say(console, "The hard rules cannot all hold; `wardplan explain` says why.")
    else:
        say(console, "The optimum is not proved, and there is no bound to give gaps to.")


def print_study(console: Console, study: Study) -> None:
    """Each method's gaps over all the instances."""
    table = summary_table(study)
    print_table(console, table.header, table.rows, right=range(1, 6))
    console.print()
    _print_troubles(console, study.results)
    say(console, proof(study))


def _print_troubles(console: Console, runs: Sequence[Contender]) -> None:
    """For each method, its first error or invalid schedule."""
    troubles: dict[str, list[str]] = {}
    for item in runs:
        error = item.error or item.result.stats.get("error", "")
        if lines := error.splitlines() or [x.message for x in item.violations]:
            troubles.setdefault(item.result.method, lines)
    for method, lines in troubles.items():
        say(console, f"{method}:")
        print_lines(console, lines)


def _row(item: Contender) -> list[str]:
    result = item.result
    status: str = "not valid" if item.violations and not item.valid else result.status
    status = "failed" if "failed" in result.stats else "refused" if item.error else status
    losses = ", ".join(f"{rule} {figure(loss)}" for rule, loss in item.losses.items())
    seed, seconds = ("", "") if item.seed is None else (str(item.seed), f"{result.seconds:.1f}")
    return [
        result.method,
        seed,
        status,
        figure(result.objective),
        percent(item.gap),
        seconds,
        losses,
    ]


def print_changes(console: Console, repair: Repair) -> None:
    rows = [(change.what, change.before or "(new)", change.after) for change in repair.changes]
    if rows:
        print_table(console, ["What", "Before", "After"], rows)
    print_lines(console, list(repair.problem.remarks(repair.schedule or ())))
    least = ", the fewest possible" if repair.stats["least_change_proved"] else ""
    say(console, f"Changes: {repair.moves}{least}.\n", "bold")
    if repair.earlier:
        say(console, "No repair was found without changing days before the first event:", "bold")
        print_lines(console, [f"{x.what}: {x.before} is now {x.after}" for x in repair.earlier])
        say(console, "If those days are over, give --now.\n")


def print_edits(console: Console, changes: Sequence[Change], costs: Mapping[str, float]) -> None:
    say(console, f"Edits: {len(changes)}", "bold")
    print_lines(console, [f"{x.what}: {x.before} is now {x.after}" for x in changes])
    rises = ", ".join(f"{rule} {round(rise, 2):+}" for rule, rise in costs.items())
    say(console, f"They change {rises or 'no soft rule'}.\n")


def print_explanation(console: Console, explanation: Explanation) -> None:
    for shortfall in explanation.shortfalls:
        say(console, shortfall, "bold")
    if explanation.status == "feasible":
        say(console, "There is no conflict: the hard rules can all hold.", "bold green")
    elif explanation.status == "unknown":
        say(console, "Neither a schedule nor a conflict was found in the time.", "bold yellow")
    else:
        caveat = "" if explanation.minimal else " (not minimal: time ran out)"
        say(console, f"These cannot hold together{caveat}:", "bold")
        print_lines(console, [member.message for member in explanation.conflict])
        if not explanation.fixes:
            say(console, "No fix was confirmed in the time.")
            return
        say(console, "Confirmed by solving, a schedule exists if you:", "bold")
        for number, fix in enumerate(explanation.fixes):
            lead = ["or " if number else "", *["  and "] * (len(fix.changes) - 1)]
            print_lines(
                console, [x + change.message for x, change in zip(lead, fix.changes, strict=True)]
            )
