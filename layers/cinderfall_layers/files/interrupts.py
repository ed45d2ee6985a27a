"""Stopping on Ctrl-C or on request: surely, but never inside a step that must not be cut in two."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_STOPS = (signal.SIGINT, signal.SIGTERM)
_asked: list[int] = []


@contextmanager
def uninterrupted() -> Iterator[Callable[[], bool]]:
    """Ctrl-C takes effect when the block ends. The block gets a function that tells whether it was pressed.

    Python raises the interruption wherever it happens to be, also inside a call from GDAL, which turns it into an
    error of its own, or in the middle of clearing files away.
    """
    pressed: list[int] = []
    main = threading.current_thread() is threading.main_thread()
    handlers = {stop: handler for stop in _STOPS if main and callable(handler := signal.getsignal(stop))}

    def note(number: int, frame: FrameType | None) -> None:
        pressed.append(number)

    for stop in handlers:
        signal.signal(stop, note)
    try:
        yield lambda: bool(pressed)
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        if pressed:
            handlers[signal.Signals(pressed[0])](pressed[0], None)


def stop_if_asked() -> None:
    """Raise again a stop that was lost. Python ignores one that lands in a callback, as when Numba loads a kernel."""
    if _asked:
        raise KeyboardInterrupt if _asked[0] == signal.SIGINT else SystemExit(128 + _asked[0])


@contextmanager
def stoppable() -> Iterator[None]:
    """Being told to stop unwinds the block as Ctrl-C does, so that workers and scratch files are cleared away."""

    def stop(number: int, frame: FrameType | None) -> None:
        _asked.append(number)
        stop_if_asked()

    before = {
        number: signal.signal(number, stop) for number in _STOPS if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield
    finally:
        _asked.clear()
        for number, handler in before.items():
            signal.signal(number, handler)
