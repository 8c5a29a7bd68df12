"""The registry of table kinds."""

from collections.abc import Mapping
from typing import Any

from dlu.base.registry import Registry

# A kind takes the frame, its own options, `where`, `labels` and `groups`, and returns a `Table`.
TABLES: Registry = Registry("table", leading=1, supplied=("where", "labels", "groups"))

Where = Mapping[str, Any] | None
Labels = Mapping[str, str] | None
