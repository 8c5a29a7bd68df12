"""Nested dissection whose separators come from maximum flows."""

from dlu.orderings.flows import dissection
