"""Tables of a frame of runs, as booktabs LaTeX, Markdown and CSV."""

from experiments.tables.kinds import TABLES, default_tables, relative_time, summary, versus
from experiments.tables.table import Table

__all__ = ["TABLES", "Table", "default_tables", "relative_time", "summary", "versus"]
