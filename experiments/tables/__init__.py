"""Tables of a frame of runs, as booktabs LaTeX, Markdown and CSV."""

from experiments.tables.kinds.crossover import crossover
from experiments.tables.kinds.ranking import ranking
from experiments.tables.kinds.relative_time import relative_time
from experiments.tables.kinds.summary import summary
from experiments.tables.kinds.versus import versus
from experiments.tables.registry import TABLES
from experiments.tables.table import Table

__all__ = ["TABLES", "Table", "crossover", "ranking", "relative_time", "summary", "versus"]
