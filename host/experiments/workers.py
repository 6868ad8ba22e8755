"""Runs the jobs of a sweep on every core, or on a Dask cluster."""

import contextlib
import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

from joblib import Parallel, delayed, parallel_config

from aibonav.native.errors import AibonavError
from aibonav.progress import Progress, silent

Outcome = TypeVar("Outcome")

_CONNECT_TIMEOUT_S = 10


@dataclass(frozen=True)
class Workers:
    count: int = 1  # as joblib counts: -1 is every core
    progress: Progress = silent
    prefix: str = ""

    def each(self, experiments: Sequence[str]) -> Iterator[tuple[str, "Workers"]]:
        """Yield each experiment with workers whose progress says how many are left."""
        for number, name in enumerate(experiments, 1):
            yield name, replace(self, prefix=f"{number} of {len(experiments)}, ")

    def run(
        self, stage: str, work: Callable[..., Outcome], jobs: Sequence[Sequence[Any]]
    ) -> list[Outcome]:
        """Return `work(*job)` for each job, in order. The work and the jobs must pickle."""
        parallel = Parallel(self.count if len(jobs) > 1 else 1, return_as="generator_unordered")
        numbered = (delayed(_numbered)(number, work, job) for number, job in enumerate(jobs))
        outcomes = {}
        try:
            for number, outcome in parallel(numbered):
                outcomes[number] = outcome
                self.progress(self.prefix + stage, len(outcomes), len(jobs))
        except BrokenExecutor:
            raise AibonavError("a worker was killed, most likely for lack of memory") from None
        return [outcomes[number] for number in range(len(jobs))]


def _numbered(number: int, work: Callable[..., Outcome], job: Sequence[Any]) -> tuple[int, Outcome]:
    return number, work(*job)


@contextlib.contextmanager
def open_workers(count: int | None, cluster: str | None, progress: Progress) -> Iterator[Workers]:
    """Yield `count` local workers (None: one per core), or those of a Dask scheduler."""
    with contextlib.ExitStack() as stack:
        if cluster is not None:
            stack.enter_context(_connect(cluster))
            stack.enter_context(parallel_config(backend="dask"))
        else:
            watch = {"initializer": _end_with_parent, "initargs": (_lifeline()[0],)}
            stack.enter_context(parallel_config(backend="loky", **watch))
        yield Workers(count or -1, progress)


@cache
def _lifeline() -> tuple[Any, Any]:
    """A pipe whose writing end only this process holds, so it closes however the process ends."""
    return multiprocessing.Pipe(duplex=False)


def _end_with_parent(lifeline: Any) -> None:
    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        return Client(address, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise AibonavError(f"no Dask scheduler answers at {address}: {error}") from error
