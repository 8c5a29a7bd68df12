"""Node orderings. Importing a module registers its members."""

from dlu.orderings import dissection, dynamic, raising, static
from dlu.orderings.registry import ORDERINGS, elimination_order, order

__all__ = ["ORDERINGS", "dissection", "dynamic", "elimination_order", "order", "raising", "static"]
