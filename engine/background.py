"""Work off the frame loop."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def start(work: Callable[[], T], threaded: bool = True) -> Future[T]:
    """On a thread of its own that does not hold up quitting, or else at once."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    if threaded:
        threading.Thread(target=run, daemon=True).start()
    else:
        run()
    return future
