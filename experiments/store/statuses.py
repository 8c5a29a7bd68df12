"""How a run can end. Each status is "ok", or in just one of `FAILED` and `DECLINED`."""

from typing import Literal

Status = Literal["ok", "wrong", "error", "timeout", "out-of-memory", "not-applicable", "negative-cycle"]

FAULTY: tuple[Status, ...] = ("wrong", "error")
"""The method has a fault, which a debugger can show."""

FAILED: tuple[Status, ...] = (*FAULTY, "timeout", "out-of-memory")
"""The method should have given an answer, and did not. That counts as a loss."""

DECLINED: tuple[Status, ...] = ("not-applicable", "negative-cycle")
"""The method rightly gave no distances. That counts neither for it nor against it."""

EXIT_WITH_1: tuple[Status, ...] = (*FAILED, "negative-cycle")
"""What `dlu run` tells a script of, by its exit status."""
