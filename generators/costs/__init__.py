"""Sequences of lengths for re-solving one instance. Importing a module registers its kinds."""

from generators.costs import assignment, column_generation, varied
from generators.costs.registry import COSTS, cost_sequence, register_costs
