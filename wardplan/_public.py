"""The public names of `wardplan`. Each problem's own are in `wardplan.models.<problem>`."""

from wardplan.api import Edits, check, edits, repair, report, save
from wardplan.comparing import compare, generate_many
from wardplan.core.arithmetic import maximum, minimum, total
from wardplan.core.base import Breach, Condition, Constraint, Expr
from wardplan.core.counting import count, distinct_count, element, weighted_count
from wardplan.core.errors import (
    InputError,
    InputWarning,
    MethodError,
    MethodFailed,
    ModelError,
    Unsuitable,
    WardplanError,
)
from wardplan.core.intervals import Cumulative, Interval, NoOverlap, Precedence
from wardplan.core.logic import all_of, any_of
from wardplan.core.model import Model
from wardplan.core.places import HOURS, Unit
from wardplan.core.relations import AllDifferent, Table
from wardplan.core.result import Result, Verdict, Violation
from wardplan.core.rules import Rule, cost, reward, rule
from wardplan.core.sequences import Automaton, Forbid, Pattern
from wardplan.core.tables import Load, Tally, pick
from wardplan.core.variables import Var, VarArray
from wardplan.dcsp.dynamic import DynamicModel
from wardplan.dcsp.repair import Repair
from wardplan.distributed.cluster import Cluster
from wardplan.distributed.partition import Partition, partition
from wardplan.instances.examples import example, examples
from wardplan.instances.pins import pin
from wardplan.instances.problems import generate, load
from wardplan.instances.schema import schema
from wardplan.propagators.domains import Domains
from wardplan.solvers.compare import Comparison
from wardplan.solvers.enumeration import all_solutions
from wardplan.solvers.explain.method import Explanation, explain
from wardplan.solvers.job import Job, start
from wardplan.solvers.run import Progress, solve
from wardplan.solvers.search import Search
from wardplan.solvers.study import Study

__all__ = [
    "HOURS",
    "AllDifferent",
    "Automaton",
    "Breach",
    "Cluster",
    "Comparison",
    "Condition",
    "Constraint",
    "Cumulative",
    "Domains",
    "DynamicModel",
    "Edits",
    "Explanation",
    "Expr",
    "Forbid",
    "InputError",
    "InputWarning",
    "Interval",
    "Job",
    "Load",
    "MethodError",
    "MethodFailed",
    "Model",
    "ModelError",
    "NoOverlap",
    "Partition",
    "Pattern",
    "Precedence",
    "Progress",
    "Repair",
    "Result",
    "Rule",
    "Search",
    "Study",
    "Table",
    "Tally",
    "Unit",
    "Unsuitable",
    "Var",
    "VarArray",
    "Verdict",
    "Violation",
    "WardplanError",
    "all_of",
    "all_solutions",
    "any_of",
    "check",
    "compare",
    "cost",
    "count",
    "distinct_count",
    "edits",
    "element",
    "example",
    "examples",
    "explain",
    "generate",
    "generate_many",
    "load",
    "maximum",
    "minimum",
    "partition",
    "pick",
    "pin",
    "repair",
    "report",
    "reward",
    "rule",
    "save",
    "schema",
    "solve",
    "start",
    "total",
    "weighted_count",
]
