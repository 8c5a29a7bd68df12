"""Parquet files, as frames."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from dlu.base.errors import InputError
from dlu.base.limits import check_size
from dlu.formats.opening.containers import require_within_limits, unsupported

if TYPE_CHECKING:
    import pandas as pd


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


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
