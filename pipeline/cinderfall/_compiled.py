"""Compiled kernels and the threads that run them.

Kernels release the GIL and are run on blocks from ordinary threads. Unlike Numba's own ``parallel``,
that is safe to call from several threads at once, as Dask workers and notebooks do.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba

T = TypeVar("T")


def kernel(function: Callable[..., T]) -> Callable[..., T]:
    """Compile on first call and cache on disk: beside the source, else in the user's cache folder."""
    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:  # nowhere to write
        return numba.njit(function, nogil=True, error_model="numpy")


def n_threads() -> int:
    """NUMBA_NUM_THREADS limits the threads; the default is every core."""
    return numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]


def in_threads(work: Callable[[Any], T], items: Iterable[Any]) -> list[T]:
    """``work`` on each item, in order."""
    pool = ThreadPoolExecutor(n_threads())
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)


def blocks(n: int, size: int) -> list[slice]:
    """Slices that cover ``range(n)``; a single empty one when n is 0, so that results can be joined."""
    return [slice(start, min(start + size, n)) for start in range(0, max(n, 1), size)]
