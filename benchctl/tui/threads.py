"""Blocking work from a flow."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import nullcontext
from typing import TypeVar

from benchctl.board.board import Board

T = TypeVar("T")


async def in_thread(
    board: Board | None, work: Callable[[], T], token: threading.Event | None = None
) -> T:
    """Run `work` as one task of `board`. Unlike `asyncio.to_thread`, it never delays quitting."""
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()
    task = board.task(token or board.token) if board else nullcontext()

    def run() -> None:
        try:
            with task:
                future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(future)
