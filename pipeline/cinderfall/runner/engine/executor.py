"""Where the heavy stages run, and where their bulky results are kept meanwhile."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np
import pyarrow as pa

from cinderfall._compiled import n_threads

T = TypeVar("T")


class Kept(Protocol):
    """A table that can be had again."""

    def table(self) -> pa.Table: ...


@dataclass(frozen=True)
class InMemory:
    held: pa.Table

    def table(self) -> pa.Table:
        return self.held


@dataclass(frozen=True)
class Shelf:
    """Consecutive kept tables, addressed by row number across all of them."""

    parts: Sequence[Kept]
    starts: np.ndarray

    def visit(self, rows: np.ndarray, column: str | None = None) -> Iterator[tuple[np.ndarray, pa.Table]]:
        """The ``rows`` in stored order, a part at a time, with their positions in ``rows``; perhaps one column."""
        order = np.argsort(rows, kind="stable")
        for part, start, positions in zip(
            self.parts,
            self.starts,
            np.split(order, np.searchsorted(rows[order], self.starts[1:])),
            strict=True,
        ):
            if len(positions):
                table = part.table() if column is None else part.table().select([column])
                yield (
                    positions,
                    table if len(positions) == len(table) else table.take(rows[positions] - start),
                )

    def take(self, rows: np.ndarray, column: str) -> pa.Array:
        """One column for distinct ``rows``, in their order."""
        visited = [(positions, table[0].combine_chunks()) for positions, table in self.visit(rows, column)]
        if not visited:
            return self.parts[0].table()[column].combine_chunks()[:0]
        positions, pieces = zip(*visited, strict=True)
        back = np.empty(len(rows), dtype=np.int64)
        back[np.concatenate(positions)] = np.arange(len(rows))
        return pa.concat_arrays(pieces).take(back)


class Executor:
    """Runs jobs in this process; the kernels within them use every core."""

    slice_rows = 2**18
    """How many rows of a file one job reads."""
    partition_rows = 250_000
    """How many buildings one job links or outlines."""
    keep: Callable[[pa.Table], Kept] = InMemory

    def map(self, work: Callable[..., T], jobs: Sequence[tuple[Any, ...]]) -> Iterator[T]:
        """``work(*job)`` for each job, in order.

        Two are under way at a time, so that one's kernels fill the cores while the other prepares its own.
        """
        if len(jobs) < 2 or n_threads() < 2:
            yield from (work(*job) for job in jobs)
            return
        pool = ThreadPoolExecutor(2)
        try:
            yield from pool.map(lambda job: work(*job), jobs)
        finally:
            pool.shutdown(cancel_futures=True)
