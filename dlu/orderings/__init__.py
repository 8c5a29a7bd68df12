"""Node orderings. Importing a module registers its members."""

# Orderings are listed in the order in which they are registered.
from dlu.orderings import dynamic, dissection, flows, auto, raising, static, search  # isort: skip
from dlu.orderings.registry import ORDERINGS
