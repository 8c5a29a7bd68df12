"""Node orderings. Importing a module registers its members."""

from dlu.orderings import dissection, dynamic, raising, search, static
from dlu.orderings.registry import ORDERINGS, order

__all__ = ["ORDERINGS", "dissection", "dynamic", "order", "raising", "search", "static"]
