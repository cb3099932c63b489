"""Splits a model among its owners, as an asymmetric distributed constraint problem."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wardplan.core.model import Entry
from wardplan.core.variables import Var
from wardplan.distributed.agent import unused_name
from wardplan.distributed.part import Part
from wardplan.models.problem import Subject, unwrap
from wardplan.solvers.structure import Structure

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Partition:
    """A model split among agents. `private` and `shared` together have each entry once.

    Attributes:
        parts: Each agent's part of the model, by the agent's name.
        private: For each agent, the entries that it alone holds.
        shared: Every other entry, with the agents that hold it.
    """

    parts: dict[str, Part]
    private: dict[str, list[Entry]]
    shared: dict[Entry, tuple[str, ...]]

    @property
    def graph(self) -> nx.Graph[str]:
        """A networkx graph of the agents. An edge joins two if one reads the other's variable."""
        import networkx as nx

        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(self.parts)
        graph.add_edges_from((a, b) for a, part in self.parts.items() for b in part.audience)
        return graph


def partition(subject: Subject) -> Partition:
    """Split `subject`, a problem or a Model, among the owners of its variables and costs.

    A cost that names an owner is that agent's alone. Any other constraint is held by the owners of
    its variables. A variable with no owner is an agent of its own.
    """
    return split(Structure(unwrap(subject)[0]))


def split(
    structure: Structure, *, symmetric: bool = False, tick: Callable[[], None] = lambda: None
) -> Partition:
    """If `symmetric`, a cost is held by the owners of its variables, whoever bears it."""
    model, names = structure.model, dict[Any, str]()
    bearers = (e.owner for e in model.entries if e.owner is not None and e.weight is not None)
    taken: set[str] = set()
    for owner in dict.fromkeys([*structure.owners, *(() if symmetric else bearers)]) or ["agent"]:
        names[owner] = unused_name(repr(owner) if isinstance(owner, Var) else str(owner), taken)
        taken.add(names[owner])
    agents = list(names.values())
    owner_of = [agents[i] for i in structure.owner_of.tolist()]

    held: dict[str, dict[Entry, tuple[str, ...]]] = {name: {} for name in agents}
    private: dict[str, list[Entry]] = {name: [] for name in agents}
    shared = {}
    for entry in model.entries:
        if entry.weight is not None and entry.owner is not None and not symmetric:
            holders: tuple[str, ...] = (names[entry.owner],)
        else:
            positions = sorted(set(structure.owner_of[entry.scope].tolist())) or [0]
            holders = tuple(agents[i] for i in positions)
        for name in holders:
            held[name][entry] = holders
        if len(holders) > 1:
            shared[entry] = holders
        else:
            private[holders[0]].append(entry)

    parts = {}
    for number, name in enumerate(agents):
        tick()
        own = structure.owned[number].tolist() if number < len(structure.owned) else []
        parts[name] = part = Part.of(structure, own, list(held[name]))
        part.holders, part.owners = list(held[name].values()), [owner_of[i] for i in part.ids]
    for name, part in parts.items():
        for index, owner in zip(part.ids, part.owners, strict=True):
            if owner != name:
                parts[owner].audience.setdefault(name, []).append(parts[owner].local[index])
                part.audience.setdefault(owner, [])
    return Partition(parts, private, shared)
