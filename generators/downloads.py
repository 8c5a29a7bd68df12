"""Finding, fetching and checking the files of the named datasets."""

import json
import os
import time
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from dlu.base.errors import InputError

_PAUSES = (1.0, 3.0, 9.0)  # seconds before each new attempt
_FIRST_SERVER_ERROR = 500  # of the HTTP status codes


@cache
def sources() -> dict[str, dict[str, str]]:
    """The pinned address and SHA-256 of each file."""
    return json.loads(Path(__file__).with_name("sources.json").read_text())


def _is_server_error(error: OSError) -> bool:
    response = getattr(error, "response", None)
    return response is not None and response.status_code >= _FIRST_SERVER_ERROR


def _with_retries(download: Callable[[], str]) -> str:
    """Try again after an error of the server's, which often passes."""
    for pause in _PAUSES:
        try:
            return download()
        except OSError as error:
            if not _is_server_error(error):
                raise
        time.sleep(pause)
    return download()


def fetch(name: str) -> Path:
    """The path of a checked copy: in `DLU_DATA_DIR`, else in the cache, else downloaded into the cache."""
    with warnings.catch_warnings(action="ignore"):  # in a notebook it may complain of a progress bar that we do not use
        import pooch

    url = sources()[name]["url"]
    digest = sources()[name]["sha256"]
    data_folder = os.environ.get("DLU_DATA_DIR")
    if data_folder and Path(data_folder, name).is_file():
        local = Path(data_folder, name)
        if pooch.file_hash(str(local)) != digest:
            raise InputError(f"{local}: its SHA-256 is not that of {url}; replace it, or read it with `file:`")
        return local
    cache_folder = Path(os.environ.get("DLU_CACHE_DIR") or pooch.os_cache("dlu"))
    download = partial(pooch.retrieve, url, f"sha256:{digest}", fname=name, path=cache_folder)
    try:
        return Path(_with_retries(download))
    except ValueError:
        raise InputError(f"{url}: the download does not have the expected SHA-256 and was discarded") from None
    except OSError as error:
        raise InputError(
            f"{name} could not be downloaded ({type(error).__name__}). Save {url} as "
            f"{Path(data_folder or cache_folder, name)}, or set DLU_DATA_DIR to a folder that holds it"
        ) from None


def fetch_if_possible(name: str) -> Path | None:
    """Like `fetch`, for a file that a dataset can do without. None if there is no such file, or it cannot be had."""
    try:
        return fetch(name) if name in sources() else None
    except InputError:
        return None
