"""Memory that a plan keeps from solve to solve, since fresh pages can cost more than the work done in them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

Space = TypeVar("Space")


class Workspaces(Generic[Space]):
    """A pool of workspaces. Solves that run at the same time get one each."""

    def __init__(self, make: Callable[[], Space]) -> None:
        self._make = make
        self._spare: list[Space] = []

    @contextmanager
    def lend(self) -> Iterator[Space]:
        """Lend a spare workspace, as its last user left it, or else a new one."""
        try:
            space = self._spare.pop()  # testing first would race with other threads
        except IndexError:
            space = self._make()
        try:
            yield space
        finally:
            self._spare.append(space)
