"""What all TNTP files share: metadata in angle brackets, comments after `~`, and rows that may end in `;`."""

import re
from typing import NamedTuple

import numpy as np

from dlu.formats.delimited import blocks
from dlu.formats.delimited.rows import Block, Row
from dlu.formats.source import Line, Source
from dlu.tabular.roles import SOURCE, TARGET, plain

STANDARD_COLUMNS = [
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
]
# A column's standard name, by the plain form of the names that files give it.
STANDARD_NAMES = {
    **dict.fromkeys((*SOURCE.usual_names, "tailnode", "init"), "init_node"),
    **dict.fromkeys((*TARGET.usual_names, "headnode", "term"), "term_node"),
    **dict.fromkeys(("fftt", "fft", "ftime", "freeflow"), "free_flow_time"),
    **{plain(name): name for name in STANDARD_COLUMNS},
    "speedlimit": "speed",
    "type": "link_type",
}

_METADATA = re.compile(r"<(?P<key>[^>]*)>(?P<value>[^~]*)")  # such as <NUMBER OF NODES> 24
_UNKNOWN = "-1"
_ODD = '<~"\v\f'  # Rows with these are split one by one.
# A heading that lacks its `~` starts with a letter and has no digit. It is not the `Origin 1` of a trip table.
_BARE_HEADING = re.compile(r"(?!origin\s*\d)[a-z]\D*$", re.IGNORECASE)
_UNIT_OR_SEMICOLON = re.compile(r"\(.*?\)|;")
_NAME_WITH_SPACES = re.compile(
    r"\b(free flow time|speed limit|link type|(init|term|tail|head|from|to) node)\b", re.IGNORECASE
)


class Sections(NamedTuple):
    """The metadata by key, each with its value as its text; the comments and titles above the data; and the data."""

    metadata: dict[str, Line]
    headings: list[Line]
    data: list[Line]


class Header(NamedTuple):
    """The line of a header and its names, which are the standard ones wherever they are known."""

    line: int
    names: list[str]


def split_sections(source: Source, *, all_data: bool = True) -> Sections:
    """Without `all_data`, the data are only the first line if no metadata can follow that."""
    sections = Sections(metadata={}, headings=[], data=[])
    for line in source.lines():
        if entry := _METADATA.match(line.text):
            key = " ".join(entry["key"].upper().split())
            value = entry["value"].strip(" \t;")
            if value != _UNKNOWN:
                sections.metadata[key] = line._replace(text=value)
        elif not sections.data and (line.text.startswith("~") or _BARE_HEADING.match(line.text)):
            sections.headings.append(line._replace(text=_before_comment(line.text.lstrip("~"))))
        elif content := _before_comment(line.text).strip():
            sections.data.append(Line(line.number, content, line.offset))
            if not all_data and len(sections.data) == 1 and not source.holds_any("<", line.offset):
                break
    return sections


def _before_comment(text: str) -> str:
    return text.partition("~")[0]


def find_link_header(sections: Sections) -> Header | None:
    """The last heading that names both ends of a link."""
    for heading in reversed(sections.headings):
        text = _UNIT_OR_SEMICOLON.sub("", heading.text)
        text = _NAME_WITH_SPACES.sub(lambda name: plain(name[0]), text).strip()
        for cells in (text.split("\t"), text.split()):
            names = [STANDARD_NAMES.get(plain(cell), cell.strip().lower()) for cell in cells if cell.strip()]
            if "init_node" in names and "term_node" in names:
                return Header(heading.number, names)
    return None


def split_cells(source: Source, lines: list[Line], names: list[str]) -> list[Row]:
    """Split lines of data into equally many cells. `names` are those of the header, if there is one."""
    rows = [Row(line.number, line.text.replace(";", " ").split()) for line in lines]
    width = len(names) or max((len(row.cells) for row in rows), default=0)
    for index, line in enumerate(lines):
        if len(rows[index].cells) < width and (cells := _cells_between_tabs(line.text, width)):
            rows[index] = Row(line.number, cells)
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            cause = f"{len(row.cells)} columns here, {len(rows[0].cells)} on line {rows[0].line}"
            hint = "; the file may be truncated" if row is rows[-1] else ""
            raise source.error(row.line, cause + hint)
    return rows


def split_in_bulk(source: Source, first: Line, names: list[str]) -> Block | None:
    """The cells that `split_cells` would give from a line on, if the file is long and its rows are plain and whole."""
    width = len(first.text.replace(";", " ").split())
    may_be_truncated = first.text.endswith(";") and source.text[source.end - 1] != ";"
    if not blocks.is_long(source) or width < len(names) or may_be_truncated or source.holds_any(_ODD, first.offset):
        return None
    block = blocks.read_block(source, first.number, " ", width, spaces=b"\t;")
    if block is None or np.any(block.widths != width):
        return None
    return block if len(block.lines) == source.last_line - first.number + 1 else None


def _cells_between_tabs(text: str, width: int) -> list[str] | None:
    """The cells of a row in which some are empty, if its tabs set apart exactly `width` of them."""
    cells = [cell.strip() for cell in text.removesuffix(";").split("\t")]
    if not cells[-1]:
        cells.pop()  # The tab before the semicolon opens no cell.
    if len(cells) < width or any(cells[width:]):
        return None
    return cells[:width]
