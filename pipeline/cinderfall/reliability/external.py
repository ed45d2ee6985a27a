"""A general solver inside a limit state, as Lee and Lee 2017 couple FERUM to ABAQUS.

This is for Python code only. No scenario setting leads here, so a scenario file can never start a program.
"""

import hashlib
import math
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cinderfall._cache import Cache, content_key
from cinderfall.reliability._errors import ReliabilityError
from cinderfall.reliability._solver import LOG_NAME, execute
from cinderfall_layers.language.text import Text

__all__ = ["ExternalModel", "SolverError", "calculix_table"]

_PLACEHOLDER = re.compile(rb"\{\{\s*(\w+)\s*(?::([^{}]*))?\}\}")
_NUMBER_FORMAT = ".12e"  # CalculiX reads at most 20 characters
_NO_EXPONENT_LETTER = re.compile(r"(?<=\d)(?=[+-]\d{3}\b)")  # Fortran prints 1.0E-100 as 1.0-100


class SolverError(ReliabilityError):
    """The solver gave no result that can be trusted."""


def _content(source: str | Path) -> bytes:
    try:
        return source.read_bytes() if isinstance(source, Path) else source.encode()
    except OSError as error:
        raise SolverError(
            Text("The file cannot be read ({error}).", error=error), Text("Check the path."), source
        ) from error


def _stamp(word: str) -> object:
    """A word of the command and, if it is a program or script, what changes when that does."""
    if os.path.isabs(word) and os.path.isfile(word):
        status = os.stat(word)
        return word, status.st_size, status.st_mtime_ns
    return word


class ExternalModel:
    """One number from a solver, as a function of the placeholders in its input deck.

    ``template`` is the deck, as text or a ``Path``, with ``{{name}}`` or ``{{name:10.4f}}`` where a value
    goes. For each point it is written as ``deck`` into a new folder, with ``files`` (name: text or ``Path``)
    beside it, and ``command`` is run there without a shell. ``read`` takes the text of the file ``result``
    and returns the number.

    Up to ``workers`` solves run at once, by default one for each core. The text of each result is cached
    under the hash of all that made it: in the user's cache folder, in the folder given as ``cache``, or with
    ``cache=False`` nowhere. ``n_solves`` counts the solves that were really made.

    A solve that overruns ``timeout_s``, exits with an error, prints a match of ``error_pattern``, or leaves no
    finite result raises ``SolverError``, and its folder is kept.
    """

    def __init__(
        self,
        template: str | Path,
        command: Sequence[str | Path],
        read: Callable[[str], float],
        *,
        deck: str = "job.inp",
        result: str = "job.dat",
        files: Mapping[str, str | Path] | None = None,
        timeout_s: float = 600.0,
        workers: int | None = None,
        cache: bool | str | Path = True,
        error_pattern: str | None = r"\*ERROR",
    ) -> None:
        if isinstance(command, str) or not command:
            raise SolverError(
                Text("The command is not a list of words."), Text('Write it as in ["ccx", "-i", "job"].')
            )
        if not (program := shutil.which(command[0])):
            raise SolverError(
                Text("The program {command} was not found.", command=command[0]),
                Text("Install it, or give its whole path."),
            )
        if not (timeout_s > 0 and (workers is None or workers > 0)):
            raise SolverError(Text("timeout_s or workers is not positive."), Text("Give values above zero."))
        self._template = _content(template)
        self.names = tuple(
            dict.fromkeys(found[1].decode() for found in _PLACEHOLDER.finditer(self._template))
        )
        if not self.names:
            raise SolverError(
                Text("The template has no placeholder."),
                Text("Write {{name}} where a value goes; give a file as a Path."),
            )
        self._files = {name: _content(source) for name, source in (files or {}).items()}
        names = [deck, result, LOG_NAME, *self._files]
        if len(set(names)) < len(names) or any(not re.fullmatch(r"[^/\\:]*[^/\\:.]", name) for name in names):
            raise SolverError(
                Text("The names of the deck, the result and the other files are not valid."),
                Text("Give distinct names without a folder, none of them {log_name}.", log_name=LOG_NAME),
            )
        self._command = [os.path.abspath(program), *map(str, command[1:])]
        self._read, self._deck, self._result, self._error_pattern = read, deck, result, error_pattern
        self._timeout_s, self._workers = timeout_s, workers or os.cpu_count()
        self._cache = Cache.of_user("solves") if cache is True else Cache(Path(cache) if cache else None)
        self.n_solves = 0

    def __call__(self, /, **values: ArrayLike) -> np.ndarray:
        """The result at each point of the broadcast ``values``. Names that the deck lacks are ignored."""
        if missing := [name for name in self.names if name not in values]:
            raise SolverError(
                Text("The template needs {missing}.", missing=", ".join(missing)),
                Text("Pass a value for each placeholder."),
            )
        columns = np.broadcast_arrays(*(np.asarray(values[name], dtype=float) for name in self.names))
        points = [
            dict(zip(self.names, row, strict=True)) for row in zip(*(c.flat for c in columns), strict=True)
        ]
        files = {name: hashlib.sha256(content).hexdigest() for name, content in self._files.items()}
        setup = content_key(
            list(map(_stamp, self._command)), self._deck, self._result, files, self._error_pattern
        )
        keys = [content_key(setup, hashlib.sha256(self._fill(point)).hexdigest()) for point in points]

        found, stop = {}, threading.Event()
        pool = ThreadPoolExecutor(self._workers)
        try:
            distinct = dict(zip(keys, points, strict=True))
            jobs = {pool.submit(self._answer, key, point, stop): key for key, point in distinct.items()}
            for job in as_completed(jobs):
                found[jobs[job]], solved = job.result()
                self.n_solves += solved
        finally:  # also on Ctrl+C, which does not reach the solvers' own sessions
            stop.set()
            pool.shutdown(cancel_futures=True)
        return np.reshape([found[key] for key in keys], columns[0].shape)

    def _fill(self, point: Mapping[str, float]) -> bytes:
        def number(found: re.Match[bytes]) -> bytes:
            name = found[1].decode()
            if not math.isfinite(point[name]):
                raise SolverError(
                    Text("{name} is {value}.", name=name, value=point[name]), Text("Pass finite values.")
                )
            try:
                return format(point[name], found[2].decode() if found[2] else _NUMBER_FORMAT).encode()
            except ValueError as error:
                raise SolverError(
                    Text("The format of {name} is not valid.", name=name), Text("Write it as in {{t:10.4f}}.")
                ) from error

        return _PLACEHOLDER.sub(number, self._template)

    def _number(self, text: str, failure: Callable[[str], SolverError]) -> float:
        try:
            value = float(self._read(text))
        except Exception as error:
            raise failure(
                Text(
                    "{result} could not be read ({name}: {error})",
                    result=self._result,
                    name=type(error).__name__,
                    error=error,
                )
            ) from error
        if not math.isfinite(value):
            raise failure(Text("its result is {value}", value=value))
        return value

    def _answer(self, key: str, point: Mapping[str, float], stop: threading.Event) -> tuple[float, bool]:
        """The result, and whether it took a solve."""
        remedy = Text("Check the reader.")

        def failure(reason: str) -> SolverError:
            at = ", ".join(f"{name} = {value:.6g}" for name, value in point.items())
            return SolverError(Text("The solver failed at {at}: {reason}.", at=at, reason=reason), remedy)

        if (text := self._cache.get(key)) is not None:
            return self._number(text, failure), False
        folder = Path(tempfile.mkdtemp(prefix="cinderfall-solve-"))
        remedy = Text("See the deck and {log_name} in {folder}.", log_name=LOG_NAME, folder=folder)
        for name, content in {**self._files, self._deck: self._fill(point)}.items():
            (folder / name).write_bytes(content)
        if fault := execute(self._command, folder, self._timeout_s, stop) or self._complaint(folder):
            if stop.is_set():  # another solve failed first, and its folder is the one to look at
                shutil.rmtree(folder, ignore_errors=True)
            raise failure(fault)
        text = (folder / self._result).read_text("utf-8", "replace")
        value = self._number(text, failure)
        self._cache.put(key, text)
        shutil.rmtree(folder, ignore_errors=True)
        return value, True

    def _complaint(self, folder: Path) -> str | None:
        """What shows that a solve which exited normally has failed, as CalculiX's sometimes do."""
        for line in (folder / LOG_NAME).read_text("utf-8", "replace").splitlines():
            if self._error_pattern and re.search(self._error_pattern, line):
                return Text("it printed {line!r}", line=line.strip()[:200])
        return (
            None if (folder / self._result).is_file() else Text("it wrote no {result}", result=self._result)
        )


def calculix_table(text: str, title: str) -> np.ndarray:
    """The rows of numbers under the last heading of a CalculiX .dat file that starts with ``title``.

    Case and spaces do not matter, so ``"eigenvalue output"`` finds ``E I G E N V A L U E   O U T P U T``.
    Words after a row's numbers are dropped.
    """
    lines, wanted = text.splitlines(), title.replace(" ", "").lower()
    headings = [k for k, line in enumerate(lines) if line.replace(" ", "").lower().startswith(wanted)]
    rows = []
    for line in lines[headings[-1] + 1 :] if headings else ():
        if re.match(r"\s*[+-]?\.?\d", line):
            cells = (cell for cell in line.split() if re.match(r"[+-]?(\.?\d|nan|inf)", cell, re.I))
            rows.append([float(_NO_EXPONENT_LETTER.sub("e", cell)) for cell in cells])
        elif rows:
            break
    if not rows:
        raise SolverError(
            Text("The output has no table {title!r}.", title=title),
            Text("Ask for it with *EL PRINT or *NODE PRINT."),
        )
    return np.array(rows)
