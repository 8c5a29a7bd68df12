"""Graph families. Importing a module registers its members."""

from generators.families import basic, layered, spatial, splib
from generators.families.registry import FAMILIES, generate, register_family, size_of
