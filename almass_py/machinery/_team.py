"""Running one task for each part of a population, side by side. Kernels free the GIL, so plain threads do."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Part = TypeVar("Part")
Outcome = TypeVar("Outcome")


class Team:
    def __init__(self, threads: int) -> None:
        self._helpers = ThreadPoolExecutor(threads - 1, "almass") if threads > 1 else None

    def map(self, task: Callable[[Part], Outcome], parts: Sequence[Part]) -> list[Outcome]:
        if self._helpers is None:
            return [task(part) for part in parts]
        others = [self._helpers.submit(task, part) for part in parts[1:]]
        return [task(parts[0]), *(other.result() for other in others)]

    def each(self, task: Callable[[Part], object], parts: Sequence[Part], *, worth_it: bool) -> None:
        """Waking a thread takes about 0.1 ms; say that it is not `worth_it` for less work than that."""
        if self._helpers and worth_it:
            self.map(task, parts)
        else:
            for part in parts:
                task(part)
