"""Memory that a plan keeps from solve to solve, since fresh pages can cost more than the work done in them."""

from collections.abc import Callable
from typing import Generic, TypeVar

from dlu.algorithms.interface import Job

Space = TypeVar("Space")


class Workspaces(Generic[Space]):
    """A solver that calls `solve` with a workspace, as its last user left it. Solves at the same time get one each.

    Set-up pays for the first. Neither function may refer to this object, as that cycle would keep the memory alive
    after its plan.
    """

    def __init__(self, make: Callable[[], Space], solve: Callable[[Space, Job], None]) -> None:
        self._make = make
        self._solve = solve
        self._spare = [make()]

    def __call__(self, job: Job) -> None:
        try:
            space = self._spare.pop()  # testing first would race with other threads
        except IndexError:
            space = self._make()
        try:
            self._solve(space, job)
        finally:
            self._spare.append(space)
