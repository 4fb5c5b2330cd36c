"""Runs blocking calls on threads of their own, so that they hold up neither the event loop nor its default pool."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from ._connection import Connection
from ._hold import Hold

T = TypeVar("T")

THREADS = 64


class Workers:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._pool = ThreadPoolExecutor(THREADS, "headroom")
        self._under_way: set[Future[Any]] = set()

    def start(self, work: Callable[[], T], deadline: float | None = None) -> Future[T]:
        # The deadline is set here, so that it covers the wait for a thread too.
        deadline = deadline or self._connection.deadline()

        def run() -> T:
            with self._connection.sharing_deadline(deadline):
                return work()

        future = self._pool.submit(run)
        self._under_way.add(future)
        future.add_done_callback(self._under_way.discard)
        return future

    async def run(self, work: Callable[[], T], deadline: float | None = None) -> T:
        """The work goes on if the caller is canceled, so that no settlement is lost. A hold is then released."""
        future = self.start(work, deadline)
        try:
            return await asyncio.shield(asyncio.wrap_future(future))
        except asyncio.CancelledError:
            self.start(lambda: _release_if_hold(future.result()))
            raise

    async def idle(self) -> None:
        if under_way := self._under_way.copy():
            await asyncio.wait([asyncio.wrap_future(future) for future in under_way])


def _release_if_hold(outcome: object) -> None:
    if isinstance(outcome, Hold):
        outcome.release()
