"""A chemotherapy day unit, as a wardplan problem with a heuristic of its own."""

from chemotherapy.heuristic import chair_first
from chemotherapy.problem import Chemotherapy
from chemotherapy.rules import FinishBy, ShelfLife

__all__ = ["Chemotherapy", "FinishBy", "ShelfLife", "chair_first"]
