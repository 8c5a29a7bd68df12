"""Finding, fetching and checking the files of the named datasets."""

import json
import os
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from dlu.base.errors import InputError

_PAUSES = (1.0, 3.0, 9.0)  # seconds before each new attempt


@cache
def sources() -> dict[str, dict[str, str]]:
    """The pinned address and SHA-256 of each file."""
    return json.loads(Path(__file__).with_name("sources.json").read_text())


def _with_retries(download: Callable[[], str]) -> str:
    """An answer of 5xx is the server's trouble, and often passes."""
    for pause in _PAUSES:
        try:
            return download()
        except OSError as error:
            if getattr(getattr(error, "response", None), "status_code", 0) < 500:
                raise
        time.sleep(pause)
    return download()


def fetch(name: str) -> Path:
    """The path of a checked copy: in `DLU_DATA_DIR`, else in the cache, else downloaded into the cache."""
    import pooch

    url, digest = sources()[name]["url"], sources()[name]["sha256"]
    if (folder := os.environ.get("DLU_DATA_DIR")) and (local := Path(folder, name)).is_file():
        if pooch.file_hash(str(local)) != digest:
            raise InputError(f"{local}: its SHA-256 is not that of {url}; replace it, or read it with `file:`")
        return local
    cache_folder = Path(os.environ.get("DLU_CACHE_DIR") or pooch.os_cache("dlu"))
    try:
        return Path(_with_retries(partial(pooch.retrieve, url, f"sha256:{digest}", fname=name, path=cache_folder)))
    except ValueError:
        raise InputError(f"{url}: the download does not have the expected SHA-256 and was discarded") from None
    except OSError as error:
        raise InputError(
            f"{name} could not be downloaded ({type(error).__name__}). Save {url} as "
            f"{Path(folder or cache_folder, name)}, or set DLU_DATA_DIR to a folder that holds it"
        ) from None
