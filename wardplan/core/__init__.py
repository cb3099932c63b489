"""Variables, expressions, constraints, rules, Model and Result: plain data, with no solver."""

# `base` finishes by importing the modules that derive from it, so it has to be loaded first.
from wardplan.core import base as base
