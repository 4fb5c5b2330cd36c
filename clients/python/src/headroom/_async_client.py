"""The client for asyncio."""

from __future__ import annotations

import asyncio
import functools
from collections.abc import Callable, Coroutine, Generator
from typing import Any, Concatenate, ParamSpec, TypeVar

from ._client import BaseClient, Headroom
from ._hold import Hold
from ._replies import Usage
from ._result import Result
from ._values import Amount, Amounts
from ._workers import Workers

P = ParamSpec("P")
T = TypeVar("T")


class AsyncHold:
    """A `Hold` whose calls are awaited."""

    def __init__(self, hold: Hold, workers: Workers) -> None:
        self._hold, self._workers = hold, workers
        self.scope, self.id, self.problem = hold.scope, hold.id, hold.problem
        self.warnings, self.rate_limit, self.failed_open = hold.warnings, hold.rate_limit, hold.failed_open

    @property
    def lost(self) -> bool:
        return self._hold.lost

    def __bool__(self) -> bool:
        return bool(self._hold)

    async def settle(self, used: Amount | Amounts) -> Result[Usage]:
        return await self._workers.run(lambda: self._hold.settle(used))

    async def release(self) -> None:
        await self._workers.run(self._hold.release)


class PendingHold:
    """Gives an `AsyncHold`. Use it with `async with`, or await it and release the hold yourself."""

    def __init__(self, make: Callable[[], Hold], workers: Workers) -> None:
        self._make, self._workers = make, workers

    def __await__(self) -> Generator[Any, None, AsyncHold]:
        return self.__aenter__().__await__()

    async def __aenter__(self) -> AsyncHold:
        self._hold = AsyncHold(await self._workers.run(self._make), self._workers)
        return self._hold

    async def __aexit__(self, *exception: object) -> None:
        await self._hold.release()


def _awaited(
    method: Callable[Concatenate[Headroom, P], T]
) -> Callable[Concatenate[AsyncHeadroom, P], Coroutine[Any, Any, T]]:
    async def call(client: AsyncHeadroom, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await client._workers.run(lambda: method(client._blocking, *args, **kwargs))

    functools.update_wrapper(call, method)
    return call


def _entered(method: Callable[Concatenate[Headroom, P], Hold]) -> Callable[Concatenate[AsyncHeadroom, P], PendingHold]:
    def call(client: AsyncHeadroom, /, *args: P.args, **kwargs: P.kwargs) -> PendingHold:
        return PendingHold(lambda: method(client._blocking, *args, **kwargs), client._workers)

    functools.update_wrapper(call, method)
    return call


class AsyncHeadroom(BaseClient):
    """Has the options and calls of `Headroom`, and never blocks the event loop."""

    sign_up = _awaited(Headroom.sign_up)
    sign_in_link = _awaited(Headroom.sign_in_link)
    record_usage = _awaited(Headroom.record_usage)
    claim = _awaited(Headroom.claim)
    release = _awaited(Headroom.release)
    hold = _entered(Headroom.hold)
    try_hold = _entered(Headroom.try_hold)
    settle = _awaited(Headroom.settle)
    is_enabled = _awaited(Headroom.is_enabled)
    features = _awaited(Headroom.features)
    quotas = _awaited(Headroom.quotas)
    balance = _awaited(Headroom.balance)
    request = _awaited(Headroom.request)

    async def flush(self) -> None:
        """Waits for the calls that are under way, and then tries to send the buffered usage."""
        await self._workers.idle()
        await asyncio.to_thread(self._blocking.flush)

    async def close(self) -> None:
        """Flushes for the last time. What is still buffered after that is reported as dropped."""
        await self._workers.idle()
        await asyncio.to_thread(self._blocking.close)

    async def __aenter__(self) -> AsyncHeadroom:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    @functools.cached_property
    def _workers(self) -> Workers:
        return Workers(self._connection)

    @functools.cached_property
    def _blocking(self) -> Headroom:
        """A blocking client with the same connection, breaker and buffer."""
        client = Headroom.__new__(Headroom)
        client._connection, client._decisions = self._connection, self._decisions
        return client
