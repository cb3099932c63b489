"""Lays out what the kernel draws its moves from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from wardplan.core.base import Values
from wardplan.core.errors import ModelError
from wardplan.core.tables import Tally
from wardplan.models.moves import Gets, Items, Move
from wardplan.solvers.anneal.moves_kernel import Choices, General
from wardplan.solvers.anneal.offered_kernel import IDLES, MOST, VARIABLES, WIDEST, Offered
from wardplan.solvers.compiled.features import Features, joined
from wardplan.solvers.search import Search

_LOTS = 1000


def _starts(lengths: Sequence[int]) -> Values:
    return np.cumsum([0, *lengths], dtype=np.int64)


def choices(search: Search, features: Features) -> Choices:
    open_features = np.flatnonzero(features.allowed)
    values = open_features - features.shift[features.variable[open_features]]
    at = _starts(search.structure.sizes.tolist())
    return Choices(at, values, features.shift, features.allowed)


def general(search: Search) -> General:
    structure, size = search.structure, len(search.model.variables)
    lines, seat = [np.asarray(x, np.int64) for x in structure.owned], np.zeros((size, 2), np.int64)
    for owner, line in enumerate(lines):
        seat[line, 0], seat[line, 1] = owner, np.arange(len(line))
    exchangeable = search.problem.exchangeable() if search.problem else ()
    groups = [np.array([v.index for v in g], np.int64) for g in exchangeable]
    group_of = np.full(size, -1)
    for number, group in enumerate(groups):
        group_of[group] = number
    return General(
        np.flatnonzero(structure.movable),
        _starts(list(map(len, lines))),
        joined(lines),
        seat,
        _starts(list(map(len, groups))),
        joined(groups),
        group_of,
    )


def _idle(items: Items) -> Sequence[int]:
    """The values of an item that is left out. If none can be, they are values that none has."""
    variables = [item.variables for family in items.families for item in family]
    return items.idle or [
        min(x.bounds[0] for x in same) - 1 for same in zip(*variables, strict=True)
    ]


def _padded(numbers: Sequence[int]) -> list[int]:
    if len(numbers) > WIDEST:
        raise ModelError(f"An item that moves may have at most {WIDEST} variables.")
    return [*map(int, numbers)] + [-1] * (WIDEST - len(numbers))


def offered(moves: Sequence[Move], first_cell: Mapping[Tally, int], old: Values | None) -> Offered:
    """With the `old` values of a repair, any item may also go back to them."""
    moves = [move for move in moves if move.weight and any(move.items.families)]
    shares = dict.fromkeys((move.items for move in moves), 0.0)
    for move in moves:
        shares[move.items] += move.weight
    idle = {items: _idle(items) for items in shares}
    if old is not None:
        moves += [Move(x, share / 2, [Gets.OLD] * len(idle[x])) for x, share in shares.items()]
    rows: list[list[int]] = []
    needs: list[list[int]] = []
    limits: list[int] = []
    limits_at: dict[int, int] = {}
    places: dict[Items, list[int]] = {}
    for items in shares:
        start = len(rows)
        for family in items.families:
            head = [len(rows), len(family)]
            for item in family:
                own = [need for need in item.needs if need.tally in first_cell]
                rows.append([*head, len(needs), len(needs) + len(own)])
                rows[-1] += _padded([var.index for var in item.variables])
                for tally, by, length, amount, most in own:
                    if (at := limits_at.setdefault(id(most), len(limits))) == len(limits):
                        limits += [limit for row in most for limit in row]
                    needs.append([by, first_cell[tally], tally.columns, length, amount, at])
        places[items] = [start, len(rows) - start, len(idle[items])]
    kinds = [
        [
            *places[m.items],
            -1 if m.within is None else m.within,
            m.related,
            m.or_idle,
            m.together,
            m.along,
        ]
        + [x for part in (m.first, m.partner, idle[m.items]) for x in _padded(part)]
        for m in moves
    ]
    whole = sum(move.weight for move in moves)
    lots = np.repeat(range(len(moves)), [1 + int(_LOTS * move.weight / whole) for move in moves])
    return Offered(
        lots.astype(np.int64),
        np.array(kinds, np.int64).reshape(-1, IDLES + WIDEST),
        np.array(rows, np.int64).reshape(-1, VARIABLES + WIDEST),
        np.array(needs, np.int64).reshape(-1, MOST + 1),
        np.array(limits, np.int64),
        np.zeros(0, np.int64) if old is None else old,
    )
