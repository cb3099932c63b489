"""A Model as a MiniZinc file, with global constraints and a comment for each rule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from wardplan.core.base import Condition, Constraint
from wardplan.core.counting import weighted_count
from wardplan.core.intervals import Cumulative, Interval, NoOverlap
from wardplan.core.model import Model
from wardplan.core.places import show_place
from wardplan.core.relations import AllDifferent, Table
from wardplan.core.sequences import Automaton, Forbid
from wardplan.solvers.minizinc.expressions import Expressions, comment, listed, value_set


def _matrix(rows: Sequence[Sequence[int]]) -> str:
    return f"[| {' | '.join(', '.join(map(str, row)) for row in rows)} |]"


class Writer(Expressions):
    """`tick` is called now and then, and may raise to give up."""

    def __init__(self, model: Model, tick: Callable[[], None] = lambda: None) -> None:
        super().__init__(model)
        self.model = model
        charges: dict[int, list[str]] = {level: [] for level in model.levels}
        ranges = dict.fromkeys(model.levels, 0)
        rule = None
        for entry in model.entries:
            tick()
            if entry.rule != rule:
                self.lines += ["", comment(rule := entry.rule)]
            place = f" {comment(show_place(entry.where))}" if entry.where else ""
            if entry.weight is None:
                statements = [
                    f"constraint {text};{place}" for text in self._required(entry.constraint)
                ]
                self.lines += statements
            elif weight := model.whole_weight(entry):
                penalty = entry.constraint.penalty()
                text, name = self.number(penalty), self.fresh("violation")
                self.lines.append(f"var int: {name} = {text};{place}")
                charges[entry.level].append(f"{weight}*{name}")
                ranges[entry.level] += weight * max(map(abs, penalty.bounds))
        self.largest = max(self.largest, *ranges.values())
        self.lines += ["", comment(f"The cost of each priority level, times {model.scale}")]
        for stage, terms in enumerate(charges.values(), 1):
            self.lines.append(f"var int: level{stage} = sum({listed(terms or [0])});")

    def text(self, held: Sequence[int] = ()) -> str:
        """The model that minimises the first level after those `held` at a cost."""
        decisions = listed(self.names[var.index] for var in self.model.variables)
        head = [comment(f"{self.model.name}, written by wardplan")]
        if len(self.model.levels) > 1:
            head.append(comment("For a later level, fix the earlier ones and minimise that one."))
        # One by one, because `globals.mzn` fails with Debian's Gecode.
        head += [f'include "{name}.mzn";' for name in sorted(self.includes)]
        tail = [
            *(f"constraint level{stage} <= {cost};" for stage, cost in enumerate(held, 1)),
            f"array[1..{len(self.names)}] of var int: decisions :: add_to_output = {decisions};",
            "solve :: int_search(decisions, dom_w_deg, indomain_min)",
            f"    minimize level{len(held) + 1};",
        ]
        return "\n".join([*head, "", *self.lines, *tail, ""])

    def _call(self, name: str, *arguments: object) -> str:
        self.includes.add(name)
        return f"{name}({', '.join(map(str, arguments))})"

    def _required(self, constraint: Constraint) -> Iterator[str]:
        match constraint:
            case Condition():
                yield self.truth(constraint)
            case AllDifferent(items=[_, _, *_]) if not constraint.ignore:
                yield self._call("all_different", self.numbers(constraint.items))
            case Table(items=[_, *_], allowed=True) if constraint.rows:
                yield self._call(
                    "table", self.numbers(constraint.items), _matrix(sorted(constraint.rows))
                )
            case Automaton() if len(constraint.row) and constraint.transitions:
                yield self._regular(constraint)
            case Forbid():
                yield from self._forbid(constraint)
            case NoOverlap(intervals=[_, _, *_]):
                yield from self._no_overlap(constraint)
            case Cumulative(intervals=[_, *_]):
                starts, sizes = self._tasks(constraint.intervals)
                pairs = zip(constraint.intervals, constraint.demands, strict=True)
                needs = self.numbers(item.occupies * demand for item, demand in pairs)
                yield self._call("cumulative", starts, sizes, needs, constraint.capacity)
            case _:
                for part in constraint.parts:
                    yield from self._required(part)

    def _regular(self, automaton: Automaton) -> str:
        symbols = sorted({value for _, value in automaton.transitions})
        numbering = {value: i for i, value in enumerate(symbols, 1)}
        row = self.numbers(weighted_count([var], numbering) for var in automaton.row)
        moves = [
            [automaton.transitions.get((s, v), -1) + 1 for v in symbols]
            for s in range(automaton.size)
        ]
        final = value_set(state + 1 for state in automaton.accepting)
        return self._call("regular", row, automaton.size, len(symbols), _matrix(moves), 1, final)

    def _forbid(self, forbid: Forbid) -> Iterator[str]:
        row = self.array(forbid.row)
        if past := len(forbid.history):
            days, row = row, self.fresh("with_history")
            span = f"{1 - past}..{len(forbid.row)}"
            joined = f"array1d({span}, {listed(forbid.history)} ++ {days})"
            self.lines.append(f"array[{span}] of var int: {row} = {joined};")
        for pattern in forbid.patterns:
            if starts := forbid.starts(pattern):
                steps = enumerate(pattern.steps)
                occurs = " /\\ ".join(f"{row}[i + {k}] in {value_set(step)}" for k, step in steps)
                yield f"forall(i in {value_set(i + 1 for i in starts)})(not ({occurs}))"

    def _tasks(self, intervals: Sequence[Interval], longer_by: int = 0) -> tuple[str, str]:
        """Starts and lengths, where an absent interval has no length."""
        sizes = (item.occupies * (item.duration + longer_by) for item in intervals)
        return self.numbers(item.start for item in intervals), self.numbers(sizes)

    def _no_overlap(self, constraint: NoOverlap) -> Iterator[str]:
        least = constraint.least_setup
        yield self._call("disjunctive", *self._tasks(constraint.intervals, least))
        for pair in constraint.pairs_with_longer_setup():
            yield from self._required(pair)
