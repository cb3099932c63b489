"""Taps on a run of agents."""

from wardplan.distributed.network import Network
from wardplan.distributed.observer import Observer


def _is_plain(item):
    if isinstance(item, dict):
        return all(map(_is_plain, item.items()))
    if isinstance(item, tuple | frozenset):
        return all(map(_is_plain, item))
    return isinstance(item, int | float | str | None)


def crossing(monkeypatch, letters=None):
    """Collects the kinds of message between agents, and fails on one that is more than numbers."""
    kinds, record = set(), Network._record

    def tap(network, name, turn):
        for letter in (letter for letter in turn.letters if not letter.wait):
            assert _is_plain(letter.message), letter
            kinds.add(type(letter.message).__name__)
            if letters is not None:
                letters.append(letter)
        record(network, name, turn)

    monkeypatch.setattr(Network, "_record", tap)
    return kinds


def states(monkeypatch):
    """Collects each state that the observer looks at."""
    seen, look = [], Observer.look

    def tap(observer, *counts):
        if observer.unseen and observer.ready:
            seen.append(observer.state())
        look(observer, *counts)

    monkeypatch.setattr(Observer, "look", tap)
    return seen
