"""Tables that are not text. A workbook becomes the CSV that Excel would save, row for row."""

import csv
import io
import warnings
from pathlib import Path
from typing import Any

from dlu.base.errors import InputError
from dlu.formats.containers import require_within_limits, unsupported


def workbook_text(path: Path, data: bytes) -> str:
    """The first sheet that holds anything."""
    import openpyxl

    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # what a file announces may be wrong, or vast
            text.seek(text.truncate(0))
            for row in sheet.iter_rows(values_only=True):
                writer.writerow(row)
                require_within_limits(path, text.tell(), len(data))
            if text.getvalue().strip():
                break
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: the workbook is damaged ({error!r:.200}); save it as CSV") from None
    if len(book.worksheets) > 1:
        warnings.warn(f"{path}: of its {len(book.worksheets)} sheets, {sheet.title!r} is read", stacklevel=2)
    return text.getvalue()


def parquet_frame(path: Path, data: bytes) -> Any:
    import pandas as pd

    from dlu.base.limits import check_size

    try:
        try:
            from pyarrow.parquet import read_metadata
        except ImportError:
            pass
        else:
            metadata = read_metadata(io.BytesIO(data))
            check_size(str(path), arcs=metadata.num_rows)
            groups = map(metadata.row_group, range(metadata.num_row_groups))
            require_within_limits(path, sum(group.total_byte_size for group in groups), len(data))
        return pd.read_parquet(io.BytesIO(data))
    except ImportError:
        raise unsupported(path, "a Parquet file", "install pyarrow, and it will") from None
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: the Parquet data is truncated or damaged ({error!r:.200})") from None
