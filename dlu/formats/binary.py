"""Tables that are not text: Excel workbooks and Parquet files."""

import csv
import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.formats.containers import require_within_limits, unsupported

if TYPE_CHECKING:
    import pandas as pd
    from openpyxl.worksheet.worksheet import Worksheet


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


def workbook_text(path: Path, data: bytes) -> str:
    """The first sheet that holds anything, as tab-separated text with a line per row."""
    import openpyxl

    text = ""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of the styles and extensions that it drops.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            text = _sheet_text(path, sheet, packed_size=len(data))
            if text.strip():
                break
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: the workbook is damaged ({error!r:.200}); save it as CSV") from None
    if len(book.worksheets) > 1:
        warnings.warn(f"{path}: of its {len(book.worksheets)} sheets, {sheet.title!r} is read", stacklevel=2)
    return text


def _sheet_text(path: Path, sheet: "Worksheet", packed_size: int) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    sheet.reset_dimensions()  # The dimensions that a file announces may be wrong, or vast.
    for row in sheet.iter_rows(values_only=True):
        writer.writerow(row)
        require_within_limits(path, text.tell(), packed_size)
    return text.getvalue()


def parquet_frame(path: Path, data: bytes) -> "pd.DataFrame":
    import pandas as pd

    try:
        _check_parquet_size(path, data)
        return pd.read_parquet(io.BytesIO(data))
    except ImportError:
        raise unsupported(path, "a Parquet file", "install pyarrow, and it will") from None
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: the Parquet data is truncated or damaged ({error!r:.200})") from None


def _check_parquet_size(path: Path, data: bytes) -> None:
    """Check the sizes that the file announces, if pyarrow is installed. pandas can also read with fastparquet."""
    try:
        from pyarrow.parquet import read_metadata
    except ImportError:
        return
    metadata = read_metadata(io.BytesIO(data))
    check_size(str(path), arcs=metadata.num_rows)
    size = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
    require_within_limits(path, size, packed_size=len(data))
