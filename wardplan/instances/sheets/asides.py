"""Finds the rows of a table that are for the reader: totals, group headings and footnotes.

A real item can look like any of these, so each is reported, and none is passed over on its
wording alone if the rest of the file refers to it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from wardplan.core.errors import Fault
from wardplan.instances.sheets.formatted import ErrorCell
from wardplan.instances.sheets.sheet import Cells, Sheet, heading

_GRADE = r"(?:band|grade)\s*(?:\d+[a-d]?|[a-i])(?:'?s)?"
_ROLES = (
    r"(?:nurse|sister|hca|hcsw|rn|doctor|consultant|registrar|surgeon|anaesthetist|assistant"
    r"|worker|student|senior|junior|manager)s|staff|midwives"
)
_COUNTED = rf"hours|hrs|minutes|mins|[wf]te|beds|cases|patients|on duty|{_GRADE}|{_ROLES}"
_TOTAL = re.compile(
    rf"\W*(?:(?:grand|{_COUNTED})\s+)?totals?(?:\W+(?:for .*|per .*|{_COUNTED}))*\W*"
    r"|.*\bsub[- ]?totals?\b.*|(?:average|head ?count|gesamt|\w*summe|totaal|totale)\W*",
    re.IGNORECASE,
)
_OPERATION = r"hip|knee|shoulder|elbow|ankle|joint|body|replacement|\w+(?:tomy|plasty)"
# These may be names too, so they need a figure that adds up.
_PERHAPS_TOTAL = re.compile(
    rf"(?!.*\b(?:{_OPERATION})\b).*\btotals?\b.*|(?:sum|all)\b.*", re.IGNORECASE
)
# What a row that sums a column may be called, as in "Beds, 6".
_SUMMED = re.compile(rf"(?:{_COUNTED}|capacity|overall)\W*", re.IGNORECASE)
_THINGS = rf"(?:{_ROLES}|people|patients|cases|requests|operations|rooms|theatres|wards|beds)"
# A count of the rows in a single cell: "Total: 2", "Nurses: 5" or "3 theatres".
_COUNT = re.compile(
    rf"(?:(?:total|(?:head ?)?count)(?: {_THINGS})?\W+|{_THINGS} ?[:=] ?)"
    rf"\d{{1,6}}(?: {_THINGS})?\W*"
    rf"|\d{{1,6}} (?:[a-z]+ )?{_THINGS}(?: in (?:total|all))?\W*",
    re.IGNORECASE,
)
_GROUP = re.compile(rf"{_GRADE}|(?:[\w-]+\s+){{0,3}}(?:{_ROLES})|.+:|[-=*_]{{2}}.*", re.IGNORECASE)
# These name single things too, so they count only where they are unlike the other ids.
_PERHAPS_GROUP = re.compile(
    r"(?:team|ward|unit|group|level)\s.+|.+\s(?:team|ward|unit|group)|(?:full|part)[- ]time(?:rs)?"
    r"|(?:un)?(?:qualified|registered|trained)|senior|junior|days|nights|permanent",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(
    r"[*#†]\s.*|[\W_]{3,}|(?:n\.?b\.?|notes?|key|legend|date|signed|version):.*"
    r"|(?:n\.?b\.?|notes?)\s.+|(?:last )?(?:updated|printed)\b.*|\w+(?:ed|en) by\b.*",
    re.IGNORECASE,
)
_SMALL_WORD = re.compile(r"\s(?:is|are|was|has|will|not|the|and|in|on|to|by|for|from|until|=)\s")
# Ids for posts that nobody holds yet, which rightly have no other cell.
_PLACEHOLDER = re.compile(r"bank|agency|locum|vacan|temp|float|pool|spare|extra|new|tb[acd]", re.I)
# Of those, the ones that say that there is nobody to plan, unlike "Bank" or "Agency 1".
_VACANCY = re.compile(
    r"\W*(?:(?:vacan(?:t|cy|cies)|unfilled)\b.*|.*\bvacan(?:t|cy|cies)|tb[acd](?:\W*\d+)?"
    r"|to be (?:confirmed|appointed|advised|decided))\W*",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"-?\d[\d.,:]*%?(?: \w+)?")
_SENTENCE_WORDS = 5
# As a row's tags, this says that it is data whatever its id.
NO_TAGS = "[]"


class _Verdict(NamedTuple):
    what: str
    is_sure: bool = True


def may_seem_an_aside(name: str) -> bool:
    """Whether a row with this id and little else could be passed over."""
    wordings = _TOTAL, _PERHAPS_TOTAL, _SUMMED, _COUNT, _GROUP, _PERHAPS_GROUP, _FOOTNOTE
    is_long = len(name.split()) >= _SENTENCE_WORDS - 1
    return is_long or any(wording.fullmatch(name) for wording in wordings)


def label_of(cells: Cells) -> str | None:
    """A row's one piece of text, if all else in it is figures."""
    texts = set(_texts(cells))
    return texts.pop() if len(texts) == 1 else None


def _texts(cells: Cells) -> list[str]:
    texts = (x for x, _ in cells.values() if isinstance(x, str) and not isinstance(x, ErrorCell))
    return [text for text in texts if not _FIGURE.fullmatch(text)]


def without_asides(
    sheet: Sheet,
    rows: list[tuple[int, Cells]],
    key: str,
    is_used: Callable[[str], bool],
    notes: list[Fault],
) -> list[tuple[int, Cells]]:
    """The rows that are data. Each other row, and each that is in doubt, adds to `notes`.

    `key` is the column that names a row, and `is_used` says if the name is used elsewhere.
    """
    table, kept = _Table(sheet, rows, key), list[tuple[int, Cells]]()
    for position, (number, cells) in enumerate(rows):
        label, verdict = table.judge(position, len(kept))
        if verdict and is_used(label):
            # A rule that names "Band 6" may well mean the people under that heading.
            verdict = verdict._replace(is_sure=False) if re.match(_GRADE, label, re.I) else None
        if verdict and verdict.is_sure:
            problem = f"{label!r} looks like {verdict.what}, so the row was passed over"
            fix = "Delete the row. If it is data, fill in more of it, such as its name."
            notes.append(sheet.fault(problem, fix, number))
            continue
        if verdict:
            problem = f"{label!r} may be {verdict.what}, but the row was read as data"
            fix = "If it is not data, delete the row. If it is, fill in more, such as its name."
            notes.append(sheet.fault(problem, fix, number))
        kept.append((number, cells))
    return kept


class _Table:
    def __init__(self, sheet: Sheet, rows: list[tuple[int, Cells]], key: str) -> None:
        self._sheet, self._rows, self._key = sheet, rows, key
        self._banners = {top for left, top, right, _ in sheet.merged if right > left}
        full = [cells for i, (_, cells) in enumerate(rows) if not self._is_bare(i)]
        names = [str(cells[key][0]) for cells in full if key in cells and _texts(cells)[1:]]
        self._most_words = max((len(name.split()) for name in names), default=1)
        self._forms = set(map(_form, names))
        # Are the rows mostly described, so that one with only an id stands out?
        self._described = 2 * len(full) >= len(rows) and len(full) > 1
        # The rows from here down are bare, and so are where footnotes would be.
        self._foot = len(rows)
        while self._foot and (self._is_bare(self._foot - 1) or self._is_remark(self._foot - 1)):
            self._foot -= 1

    def judge(self, position: int, items_above: int) -> tuple[str, _Verdict | None]:
        """A row's label, and what the row seems to be if it is not plainly data."""
        cells = self._rows[position][1]
        if "tags" in cells and cells["tags"][0] == NO_TAGS:
            return "", None
        if self._is_total(position, texts := _texts(cells)):
            return texts[0], _Verdict("a total")
        if self._is_remark(position):
            return texts[0], _Verdict("a note")
        if self._key not in cells:
            return "", None
        label = str(cells[self._key][0])
        verdict = self._as_tally(position, label, items_above)
        if texts and self._is_bare(position):
            verdict = verdict or self._as_note(position, label) or self._as_heading(position, label)
        if not verdict and "name" not in cells and _VACANCY.fullmatch(label):
            verdict = _Verdict("a placeholder", is_sure=False)
        return label, verdict

    def _as_tally(self, position: int, label: str, items_above: int) -> _Verdict | None:
        """Judge a count such as "3 theatres", or a sum that is not called one, such as "Beds, 6".

        These could be ids, so the verdict is sure only if the rest of the table bears it out.
        """
        cells = self._rows[position][1]
        if position and self._is_bare(position) and _COUNT.fullmatch(label):
            is_right = int(re.findall(r"\d+", label)[0]) == items_above
            return _Verdict("a total", is_sure=is_right and position >= self._foot)
        if label_of(cells) == label and _SUMMED.fullmatch(label) and self._adds_up(position):
            names_a_column = any(heading(label).rstrip(":") in key.split("_") for key in cells)
            return _Verdict("a total", is_sure=names_a_column and position + 1 >= self._foot)
        return None

    def _is_remark(self, position: int) -> bool:
        """Does it start as a footnote does, and run to two cells at most?"""
        cells = self._rows[position][1]
        first = _texts({key: cell for key, cell in cells.items() if key == self._key})
        is_short = len(cells) <= 2 or self._is_bare(position)
        return bool(first and is_short and _FOOTNOTE.fullmatch(first[0]))

    def _after_gap(self, position: int) -> bool:
        return position > 0 and self._rows[position][0] > self._rows[position - 1][0] + 1

    def _stands_out(self, label: str) -> bool:
        is_unlike = bool(self._forms) and _form(label) not in self._forms
        return self._described and is_unlike and not _PLACEHOLDER.match(label)

    def _is_bare(self, position: int) -> bool:
        number, cells = self._rows[position]
        merged = number in self._banners and len({x for x, _ in cells.values()}) == 1
        return len(cells) == 1 or merged

    def _is_total(self, position: int, texts: list[str]) -> bool:
        if not texts or len(self._rows) == 1:
            return False
        if _TOTAL.fullmatch(texts[0]):
            return len(set(texts)) == 1 or self._adds_up(position)
        return (
            len(texts) == 1 and bool(_PERHAPS_TOTAL.fullmatch(texts[0])) and self._adds_up(position)
        )

    def _adds_up(self, position: int) -> bool:
        """Is each of its figures the sum of two or more that run down to it?"""
        figures = {k: n for k, (x, _) in self._rows[position][1].items() if (n := _number(x))}
        above = [cells for _, cells in reversed(self._rows[:position])]

        def is_sum(key: str) -> bool:
            total, count = 0.0, 0
            for cells in above:
                if key in cells and not _PERHAPS_TOTAL.fullmatch(label_of(cells) or ""):
                    total, count = total + _number(cells[key][0]), count + 1
                    if count > 1 and math.isclose(total, figures[key]):
                        return True
            return False

        return bool(figures) and all(map(is_sum, figures))

    def _as_note(self, position: int, label: str) -> _Verdict | None:
        words, at_foot = len(label.split()), position >= self._foot
        is_apart = self._after_gap(position) or (at_foot and position >= self._apart_from)
        is_sentence = bool(_SMALL_WORD.search(label)) and words > self._most_words + 1
        is_long = words >= max(_SENTENCE_WORDS - is_apart, self._most_words + 2)
        if is_apart and (is_long or (is_sentence and at_foot)):
            return _Verdict("a note")
        if is_long and is_sentence and self._described:
            return _Verdict("a note")
        is_odd = (is_sentence and words > 3) or (is_apart and self._stands_out(label))
        return _Verdict("a note", is_sure=False) if at_foot and position and is_odd else None

    @cached_property
    def _apart_from(self) -> int:
        """The first row of the foot that a gap or a footnote sets apart from the table."""
        foot = range(max(self._foot, 1), len(self._rows))
        return next((i for i in foot if self._after_gap(i) or self._is_remark(i)), foot.stop)

    def _as_heading(self, position: int, label: str) -> _Verdict | None:
        number = self._rows[position][0]
        if position + 1 == len(self._rows):
            # With nobody under it, "Agency nurses" may as well be one pooled member of staff.
            is_grade = position and re.fullmatch(_GRADE, label, re.I)
            is_group = _GROUP.fullmatch(label) and not self._all_groups()
            return _Verdict("a heading", is_sure=False) if is_grade or is_group else None
        below = self._rows[position + 1][0]
        if _GROUP.fullmatch(label) and not self._all_groups():
            is_post = _PLACEHOLDER.match(label) and self._is_bare(position + 1)
            return _Verdict("a heading", is_sure=not is_post)
        if self._is_bare(position + 1) and number not in self._banners:
            return None
        if any(number in x and below not in x for x in (self._banners, self._sheet.bold_rows)):
            return _Verdict("a heading")
        if not self._is_among_codes(position):
            return None
        if _PERHAPS_GROUP.fullmatch(label) or self._after_gap(position):
            return _Verdict("a heading")
        # One lone word may be someone with no number yet. Headings start at the top, and recur.
        return _Verdict("a heading", is_sure=False) if self._has_sections else None

    def _is_among_codes(self, position: int) -> bool:
        """Is it a lone word just above a row with a name, where the ids are codes such as N01?"""
        label, below = label_of(self._rows[position][1]), self._rows[position + 1][1]
        is_lone = label and self._is_bare(position) and self._stands_out(label)
        return bool(is_lone) and "name" in below and all("9" in x for x in self._forms)

    @cached_property
    def _has_sections(self) -> bool:
        lone = [i for i in range(len(self._rows) - 1) if self._is_among_codes(i)]
        return len(lone) > 1 and lone[0] == 0

    def _all_groups(self) -> bool:
        """Where every id is worded as a group, groups are what the table lists."""
        names = (str(cells.get(self._key, ("",))[0]) for _, cells in self._rows)
        return all(map(_GROUP.fullmatch, names))


def _form(name: str) -> str:
    """The pattern of an id: `a9` for N01 and for HCA7, and `a a` for Ann Lee."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", name))


def _number(cell: Any) -> float:
    try:
        return float(cell.replace(",", ".") if isinstance(cell, str) else cell)
    except (TypeError, ValueError):
        return 0.0
