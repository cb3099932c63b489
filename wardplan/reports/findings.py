"""Comparisons, explanations and repairs on a terminal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rich.console import Console

from wardplan.dcsp.repair import Change, Repair
from wardplan.reports.terminal import figure, percent, print_lines, print_table, say
from wardplan.solvers.compare import Comparison, Contender
from wardplan.solvers.explain.method import Explanation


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
                percent(r["gap"]),
            ]
            for r in repeated
        ]
        print_table(
            console, ["Method", "Valid", "Mean", "Spread", "Mean gap"], rows, right=[1, 2, 3, 4]
        )
    console.print()
    for item in comparison.results:
        if item.error or item.violations:
            say(console, f"{item.result.method}:")
            print_lines(
                console, [item.error] if item.error else [v.message for v in item.violations]
            )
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


def _row(item: Contender) -> list[str]:
    result = item.result
    status = "refused" if item.error else "not valid" if item.violations else result.status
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
    refused = {r.patient: r.reason for r in repair.schedule or () if getattr(r, "reason", None)}
    print_lines(console, [f"{name} is refused: {reason}" for name, reason in refused.items()])
    proof = ", the fewest possible" if repair.stats["least_change_proved"] else ""
    say(console, f"Changes: {repair.moves}{proof}.\n", "bold")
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
