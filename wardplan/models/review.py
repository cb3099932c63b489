"""Finds the notes for a problem or its events: from the schema, the rows, and the problem."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

from wardplan.core.errors import Fault, InputError, KeyPath
from wardplan.core.rules import Rule
from wardplan.models.calendar import NO_DAYS
from wardplan.models.clocks import Ends, clock_span
from wardplan.models.data import Data, RuleData
from wardplan.models.marks import Setting
from wardplan.models.names import misspelt, plain, unused
from wardplan.models.notes import Held, held, holding_notes, issue
from wardplan.models.rule_words import words_in
from wardplan.models.survey import Survey
from wardplan.models.timeline import Timeline

if TYPE_CHECKING:
    from wardplan.models.problem import Problem

Init = TypeVar("Init", bound=Callable[..., None])
_MOST_COMPARED = 50


def reviewed(init: Init) -> Init:
    """Make a problem's constructor issue its notes, unless its caller is holding them."""

    @wraps(init)
    def construct(problem: Problem[Any], *args: Any, **kwargs: Any) -> None:
        if held():
            return init(problem, *args, **kwargs)
        with holding_notes() as gathered:
            init(problem, *args, **kwargs)
        return issue(review(problem, gathered))

    return cast("Init", construct)


def review(problem: Problem[Any], gathered: Held) -> list[Fault]:
    """All the notes for a problem, given what was `gathered` while it and its rules were built."""
    data, added = problem.data, [rule for rule in problem.rules if isinstance(rule, RuleData)]
    stated = tuple(getattr(data, "rules", ()))
    survey = Survey(data.model_copy(update={"rules": (*stated, *added)}) if added else data)
    in_code = words_in_rules(problem)
    spelling, idle = list[Fault](), list[Fault]()
    for rows, path in survey.tables:
        idle += _repeated_rules(rows, path)
        if "id" not in vars(rows[0]):
            continue
        ids, tags = _ids_and_tags(rows, path)
        used = _used_tags(rows, gathered, in_code)
        wrong = [*misspelt("id", ids), *misspelt("tag", tags, used)]
        wrong += misspelt("name", tags | ids, ids) if tags and not wrong else ()
        spelling += wrong
        blamed = {fault.path for fault in wrong}
        spare = {tag: at for tag, at in tags.items() if tag not in used and at[0] not in blamed}
        idle += _unused_tags(spare, used)
    for kind, places in survey.names.items():
        spelling += misspelt(kind, places, survey.defined[kind].keys() & survey.mentioned[kind])
        wanted = {plain(name) for name in survey.mentioned[kind] | in_code}
        spare = {name: at for name, at in survey.defined[kind].items() if plain(name) not in wanted}
        idle += unused(kind, spare, "Check its spelling, or remove it.")
    setting = _setting(problem, survey)
    values = [*_value_doubts(survey, setting)]
    values += setting.timeline.calendar.doubts() if setting.timeline else ()
    found = [*gathered.notes, *values, *_harmless(problem.doubts()), *idle]

    def by_name(fault: Fault) -> Fault:
        """A rule that was added in Python has no place in the data."""
        match fault.path:
            case ("rules", int(position), *_) if position >= len(stated):
                name = added[position - len(stated)].name
                return replace(fault, problem=f"{name}: {fault.problem}", path=())
        return fault

    return list(map(by_name, _one_for_a_place(spelling, found)))


def review_events(problem: Problem[Any], events: Data, gathered: Held) -> list[Fault]:
    """The notes for events, whose names are compared with those that the problem has."""
    known, survey, in_code = Survey(problem.data), Survey(events), words_in_rules(problem)
    spelling, idle = list[Fault](), list[Fault]()

    def compare(kind: str, new: dict[str, list[KeyPath]], old: Collection[str]) -> Iterator[Fault]:
        new = {name: places for name, places in new.items() if name not in old}
        return misspelt(kind, {name: [] for name in old} | new, old) if new else iter(())

    for kind, places in survey.names.items():
        spelling += compare(kind, places, known.names[kind])
    for row, path in (pair for pair in survey.rows if "id" in vars(pair[0])):
        # An event that brings a person or a patient is of a subclass of theirs.
        peers = [x for rows, _ in known.tables if isinstance(row, type(rows[0])) for x in rows]
        ids, tags = _ids_and_tags(peers, ())
        new = {tag: [(*path, "tags", i)] for i, tag in enumerate(_tags(row))}
        spelling += compare("id", {vars(row)["id"]: [(*path, "id")]}, ids) if len(path) == 2 else ()
        spelling += compare("tag", new, tags)
        strange = {tag: at for tag, at in new.items() if tag not in tags and tag not in in_code}
        idle += _unused_tags(strange, tags)
    values = _value_doubts(survey, _setting(problem, known))
    # Applying events rebuilds the problem, whose own notes were given when it was read.
    noted = [x for x in gathered.notes if x.path and x.path[0] in type(events).model_fields]
    return _one_for_a_place(spelling, [*values, *noted, *idle])


def words_in_rules(problem: Problem[Any]) -> set[str]:
    """The strings in the code of the Python rules of `problem`. Names among them count as used."""
    return words_in(rule.function for rule in problem.rules if isinstance(rule, Rule))


def _one_for_a_place(spelling: Iterable[Fault], others: Iterable[Fault]) -> list[Fault]:
    """A wrong spelling is the cause of whatever else is doubtful there."""
    first: dict[KeyPath, Fault] = {}
    for fault in spelling:
        first.setdefault(fault.path, fault)
    return [*first.values(), *(fault for fault in others if fault.path not in first)]


def _ids_and_tags(
    rows: Sequence[Any], path: KeyPath
) -> tuple[dict[str, list[KeyPath]], dict[str, list[KeyPath]]]:
    ids: dict[str, list[KeyPath]] = {}
    tags: dict[str, list[KeyPath]] = {}
    for i, row in (pair for pair in enumerate(rows) if "id" in vars(pair[1])):
        ids.setdefault(str(row.id), []).append((*path, i, "id"))
        for k, tag in enumerate(_tags(row)):
            tags.setdefault(tag, []).append((*path, i, "tags", k))
    return ids, tags


def _tags(row: Data) -> list[str]:
    return [str(tag) for tag in vars(row).get("tags") or ()]


def _used_tags(rows: Sequence[Any], gathered: Held, in_code: set[str]) -> set[str]:
    """A tag that repeats another of the row's values, such as its position, was not typed."""
    return {
        tag
        for row in rows
        if "id" in vars(row)
        for tag in _tags(row)
        if (row.id, tag) in gathered.selected or tag in in_code or tag in vars(row).values()
    }


def _unused_tags(tags: dict[str, list[KeyPath]], used: Collection[str]) -> Iterator[Fault]:
    """One that is close to a tag in use is likely a slip, and gets a note of its own."""
    rest, known = {}, sorted(used)
    for count, (tag, places) in enumerate(tags.items()):
        if count < _MOST_COMPARED and (close := get_close_matches(tag, known, n=1, cutoff=0.75)):
            fix = f"Did you mean {close[0]!r}?"
            yield from (Fault(f"no rule uses the tag {tag!r}", fix, path) for path in places)
        else:
            rest[tag] = places
    yield from unused("tag", rest, "Check the spelling, or add the rule.", by="no rule")


def _repeated_rules(rows: Sequence[Any], path: KeyPath) -> Iterator[Fault]:
    seen: set[tuple[object, ...]] = set()
    for i, row in enumerate(rows if isinstance(rows[0], RuleData) else ()):
        try:
            again = (values := tuple(vars(row).values())) in seen
        except TypeError:  # It holds a mapping, which cannot be hashed.
            again = (values := (repr(row),)) in seen
        seen.add(values)
        if again and getattr(row, "weight", None):
            problem = "this rule repeats an earlier one, so it counts twice"
            yield Fault(problem, "Keep one.", (*path, i))


def _setting(problem: Problem[Any], survey: Survey) -> Setting:
    setting, data = Setting(), problem.data
    if (calendar := problem.calendar) is not NO_DAYS:
        setting.timeline = Timeline(calendar, getattr(data, "timezone", None))
        setting.abstract_time = not calendar.dated and getattr(data, "step_minutes", None) == 1
    for mark, end, row, _ in survey.marked:
        if isinstance(mark, Ends) and (start := getattr(row, mark.start)) is not None:
            setting.daily_spans.add(clock_span(start, end))
    return setting


def _value_doubts(survey: Survey, setting: Setting) -> Iterator[Fault]:
    for mark, value, row, path in survey.marked:
        for fault in _harmless(mark.doubts(value, row, setting)):
            # A mark may blame another field of the same row.
            yield fault.under(*path[:-1]) if fault.path else replace(fault, path=path)
    for row, path in survey.rows:
        for fault in _harmless(row.doubts(setting)):
            yield fault.under(*path)


def _harmless(doubts: Iterable[Fault]) -> Iterator[Fault]:
    """A value that the problem never reads, and that cannot be judged, must not stop the load."""
    try:
        yield from doubts
    except InputError:
        return
