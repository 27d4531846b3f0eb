"""Getting many runs done, and keeping them."""

from __future__ import annotations

import hashlib
import numbers
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any, Self

from almass_py.core import InputError, cache_folder, holding
from almass_py.scenario import Scenario, package_digest, versions
from almass_py.workers._cluster import Cluster
from almass_py.workers._executor import Executor, InProcess
from almass_py.workers._local import LocalWorkers
from almass_py.workers._machine import default_workers
from almass_py.workers._queue import Job, Queue
from almass_py.workers._store import Store
from almass_py.workers._task import Outcome, Task
from almass_py.workers._work import Reply, WorkerLostError, carry_out, run_order

STORE = "store"
MAX_WORKERS = 256
_FEWEST_WORKERS = 2
_SECONDS_PER_BATCH = 0.2
_LARGEST_BATCH = 100
_SECONDS_WORTH_STARTING_WORKERS = 2.0
_SECONDS_BETWEEN_LOOKS = 2.0  # for workers that have joined a cluster


class RunsFailedError(RuntimeError):
    """Not one run of a study succeeded."""


class Runner:
    """A context manager that runs tasks, and keeps their outcomes in the folder `store` under `out`.

    Without `out` they are kept until it closes. `progress` is called with the runs done and the runs in all.
    """

    def __init__(
        self,
        out: Path | None = None,
        *,
        workers: int | None = None,
        scheduler: Any = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("Give --workers or --scheduler, not both: a scheduler has its own workers.")
        check_workers(workers)
        self._progress = progress or (lambda done, total: None)
        self._may_add_workers = workers is None and scheduler is None
        with ExitStack() as opened:
            opened.enter_context(holding(out))
            executor = _local(int(workers or 1)) if scheduler is None else Cluster(scheduler)
            self._executor: Executor = opened.enter_context(closing(executor))
            folder = out or Path(opened.enter_context(tempfile.TemporaryDirectory(prefix="almass_py-")))
            self._store = opened.enter_context(closing(Store(folder / STORE)))
            self._opened = opened.pop_all()
        self._stored_before = len(self._store)
        self._asked: set[str] = set()
        self._warm = False
        self._seconds = self._last_seconds = 0.0
        self.seconds_per_year: list[float] = []  # of each run and spin-up so far
        self.done = self.reused = self.failed = self.workers_lost = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is None and not self.failed:
            self._store.drop_spin_ups()  # they are large, and every run that needed them is stored
        self._opened.close()

    @property
    def workers(self) -> int:
        executor = self._executor
        return max(1, executor.cores if isinstance(executor, Cluster) else executor.slots)

    @property
    def notices(self) -> tuple[str, ...]:
        """What happened on the way, none of which changes a result."""
        unused = self._stored_before - self.reused
        told = {
            f"Runs kept from an earlier command: {self.reused}.": self.reused,
            f"Stored runs that were not used, because the study or its inputs have changed: {unused}.": unused,
            f"Workers that died, and whose runs were started again: {self.workers_lost}.": self.workers_lost,
        }
        damage = (f"The stored runs were damaged ({self._store.damage}). What was lost has been run again.",)
        return tuple(text for text, count in told.items() if count) + damage * bool(self._store.damage)

    def run(
        self, tasks: Iterable[Task], *, total: int | None = None, once: tuple[int, Callable[[], None]] | None = None
    ) -> Iterator[Outcome]:
        """Run all tasks that are not stored. Returns their outcomes in order, each read as it is asked for.

        `once` is a number of runs, and what to call when so many are done, without holding up the workers.
        """
        queue = Queue(tasks, self._store)
        expected = len(tasks) if isinstance(tasks, Sized) else total or 0
        under_way: dict[Future[list[Reply]], list[Job]] = {}
        told = None
        while True:
            while len(under_way) < self._executor.slots and (batch := queue.take(self._batch_size())):
                self._prepare_for(batch[0].task)
                under_way[self._executor.submit([queue.order(job) for job in batch])] = batch
            if told != (now := (self.done + queue.done, self.done + max(expected, len(queue.keys)))):
                self._progress(*(told := now))
            if once and queue.done >= once[0] and self.seconds_per_year:
                once[1]()
                once = None
            if not under_way:
                break
            for future in wait(under_way, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done:
                self._collect(future, under_way.pop(future), queue)
        self.done += queue.done
        self.failed += len(queue.errors)
        self.reused += len(set(queue.keys) - self._asked - queue.made)
        self._asked.update(queue.keys)
        errors = queue.errors
        return (Outcome(error=errors[key]) if key in errors else Outcome(self._store[key]) for key in queue.keys)

    def _batch_size(self) -> int:
        if not self._last_seconds:
            return 1
        return max(1, min(_LARGEST_BATCH, int(_SECONDS_PER_BATCH / self._last_seconds)))

    def _prepare_for(self, task: Task) -> None:
        """Start workers once the work is worth it, and see that they do not all compile the same code."""
        scenario = task.scenario
        if self._may_add_workers and (scenario.species.spatial or self._seconds > _SECONDS_WORTH_STARTING_WORKERS):
            self._may_add_workers = False
            self._executor = self._opened.enter_context(closing(_local(default_workers(scenario))))
        if not self._warm and scenario.species.spatial and self._executor.slots > 1:
            self._warm = True
            self._compile_once(scenario)

    def _compile_once(self, scenario: Scenario) -> None:
        trial = [run_order(Task(scenario.model_copy(update={"years": 1}), tables=()), None)]
        if not isinstance(self._executor, LocalWorkers):
            wait([self._executor.submit(trial)])
            return
        kind = scenario.model, bool(scenario.applications), package_digest(), versions()
        code = hashlib.sha256(repr(kind).encode()).hexdigest()[:16]
        if not (done := cache_folder("kernels") / f"compiled-{code}").exists():
            self._executor.start(_FEWEST_WORKERS)
            if not carry_out(trial)[0].error:  # here, where the user can be shown its progress
                with suppress(OSError):
                    done.touch()

    def _collect(self, future: Future[list[Reply]], batch: list[Job], queue: Queue) -> None:
        try:
            replies = future.result()
        except WorkerLostError as lost:
            self.workers_lost += 1
            queue.worker_lost(batch, str(lost))
            return
        for job, reply in zip(batch, replies, strict=True):
            queue.settle(job, reply)
            if not reply.error:
                years = job.task.years_before if job.is_spin_up else job.task.scenario.years
                self.seconds_per_year.append(reply.seconds / years)
        seconds = sum(reply.seconds for reply in replies)
        self._seconds += seconds
        self._last_seconds = seconds / len(replies) or self._last_seconds


def check_workers(workers: int | None) -> None:
    if workers is not None and not (isinstance(workers, numbers.Integral) and 1 <= workers <= MAX_WORKERS):
        raise InputError(f"workers is {workers!r}. Give a whole number from 1 to {MAX_WORKERS}.")


def _local(workers: int) -> Executor:
    return InProcess() if workers == 1 else LocalWorkers(workers)
