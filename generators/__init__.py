"""Seeded graph families, pair patterns and sequences of lengths, and named real networks."""

from generators.costs import cost_sequence, register_costs
from generators.datasets import load_dataset
from generators.families.registry import generate, register_family
from generators.patterns import make_pairs, register_pattern

__all__ = [
    "cost_sequence",
    "generate",
    "load_dataset",
    "make_pairs",
    "register_costs",
    "register_family",
    "register_pattern",
]
