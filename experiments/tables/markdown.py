"""Rows of text as a Markdown table."""

from collections.abc import Iterable, Sequence


def markdown_table(head: Sequence[str], body: Iterable[Sequence[str]], left_aligned: int = 1) -> str:
    """The cells are Markdown already. The first `left_aligned` columns hold words, and the others numbers.

    >>> print(markdown_table(["Method", "Ratio"], [["DLU2", "0.53"]]), end="")
    | Method | Ratio |
    | --- | ---: |
    | DLU2 | 0.53 |
    """
    rule = ["---"] * left_aligned + ["---:"] * (len(head) - left_aligned)
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, rule, *body])
