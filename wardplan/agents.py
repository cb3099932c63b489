"""What a method by agents is made with: the agent, its part of the model, and the network."""

from wardplan.distributed.agent import Agent, unused_name
from wardplan.distributed.general.agc import PATIENCE, Cooperation, Neg, private_costs
from wardplan.distributed.general.mover import Gain, is_gain
from wardplan.distributed.general.symmetric import PROBABILITY
from wardplan.distributed.local import Charge, best_values, charges, scores
from wardplan.distributed.methods import Delay, Finite, Probability, Rounds
from wardplan.distributed.network import Network, running
from wardplan.distributed.observer import Observer
from wardplan.distributed.part import Part
from wardplan.solvers.registry import by_agents

__all__ = [
    "PATIENCE",
    "PROBABILITY",
    "Agent",
    "Charge",
    "Cooperation",
    "Delay",
    "Finite",
    "Gain",
    "Neg",
    "Network",
    "Observer",
    "Part",
    "Probability",
    "Rounds",
    "best_values",
    "by_agents",
    "charges",
    "is_gain",
    "private_costs",
    "running",
    "scores",
    "unused_name",
]
