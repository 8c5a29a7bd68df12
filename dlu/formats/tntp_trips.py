"""The trip tables of Transportation Networks for Research: `Origin N`, then `DESTINATION : DEMAND;` entries."""

import math
import re
from decimal import Decimal

import numpy as np

from dlu.formats.registry import PAIR_READERS, PairRows
from dlu.formats.source import Source, is_number, shorten
from dlu.formats.tntp_text import Sections, find_link_header, split_sections

_ORIGIN = re.compile(r"origin\s*(?P<node>\S+)", re.IGNORECASE)
_ENTRY = re.compile(r"(?P<destination>[^\s:;]+)\s*:\s*(?P<demand>[^\s:;]+)")
_LONGEST_TOTAL = 39  # A total with more characters is not checked.
_RELATIVE_TOLERANCE = 1e-5


@PAIR_READERS.register("tntp")
def read_pairs(source: Source) -> PairRows:
    """A `_trips` file: the pairs with positive demand, in file order."""
    sections = split_sections(source)
    if "NUMBER OF LINKS" in sections.metadata or find_link_header(sections):
        first_line = sections.data[0].number if sections.data else 1
        raise source.error(first_line, "this is a network, not a trip table; are the two files swapped?")
    if not sections.data:
        raise source.error(source.last_line, "there is no 'Origin' line; the file may be truncated")

    origin = None
    origins, destinations, lines, demands = [], [], [], []
    for number, text, _ in sections.data:
        if opening := _ORIGIN.match(text):
            origin = source.integer(number, opening["node"], "the origin")
            text = text[opening.end() :]
        besides_entries = _ENTRY.sub("", text).strip("; \t")
        if origin is None or besides_entries:
            expected = "'Origin N'" if origin is None else "'DESTINATION : DEMAND;'"
            hint = "; the file may be truncated" if number == sections.data[-1].number else ""
            raise source.error(number, f"expected {expected}, not {shorten(text)}{hint}")
        for destination, token in _ENTRY.findall(text):
            demand = source.number(number, token, "demand")
            if demand < 0 or demand == math.inf:
                raise source.error(number, f"the demand cannot be {token}")
            if demand > 0:
                origins.append(origin)
                destinations.append(source.integer(number, destination, "a destination"))
                lines.append(number)
                demands.append(demand)
    _check_total(source, sections, sum(demands))
    return PairRows(
        sources=np.array(origins, np.int64),
        targets=np.array(destinations, np.int64),
        lines=np.array(lines, np.int64),
        demand=np.array(demands),
    )


def _check_total(source: Source, sections: Sections, total: float) -> None:
    """Raise `InputError` if the demands fall short of the announced total by more than rounding explains."""
    entry = sections.metadata.get("TOTAL OD FLOW")
    if entry is None or not is_number(entry.text) or len(entry.text) > _LONGEST_TOTAL:
        return
    announced = float(entry.text)
    if announced <= 0 or not math.isfinite(announced):
        return
    unit_of_last_digit = 10.0 ** int(Decimal(entry.text).as_tuple().exponent)
    tolerance = max(unit_of_last_digit, _RELATIVE_TOLERANCE * total)
    if total < announced - tolerance:
        cause = f"the demands sum to {total:.10g}, but line {entry.number} announces {entry.text}"
        raise source.error(source.last_line, f"{cause}; the file is truncated, or that total is wrong")
