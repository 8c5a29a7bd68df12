"""Node orderings. Importing a module registers its members."""

from dlu.orderings import dynamic, raising, static
from dlu.orderings.registry import ORDERINGS, elimination_order, order

__all__ = ["ORDERINGS", "dynamic", "elimination_order", "order", "raising", "static"]
