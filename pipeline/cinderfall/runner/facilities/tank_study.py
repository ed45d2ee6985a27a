"""The records and settings that a scenario's tanks share, and their curves from the cache or the model."""

import hashlib
import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cinderfall import __version__
from cinderfall._cache import Cache, content_key
from cinderfall._compiled import blocks, in_threads
from cinderfall.fragility.tanks import Analysis, Record, Tank, TankCurves, synthetic_records, tank_curves
from cinderfall.fragility.tanks.analysis import MODEL_VERSION
from cinderfall.fragility.tanks.motions import CLASSES
from cinderfall.runner.context import Progress
from cinderfall.runner.engine.executor import Executor
from cinderfall.runner.log import Log
from cinderfall.scenario.tanks import Tanks
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text
from cinderfall_layers.observations.records import RecordFolder, read_records

CLASS_NAMES = {
    "low": Text("low PGA/PGV"),
    "intermediate": Text("intermediate PGA/PGV"),
    "high": Text("high PGA/PGV"),
    "mean": Text("mean of the classes"),
}
_STAGE = Text("Analysing tanks")
_TANKS_PER_JOB = 8
_FEW_RECORDS = 3


def _analyse(
    tanks: Sequence[Tank], records: Sequence[Record], analysis: Analysis
) -> list[TankCurves | InputError]:
    """One tank's fault must not stop the rest, so it is returned and not raised."""

    def attempt(tank: Tank) -> TankCurves | InputError:
        try:
            return tank_curves(tank, records, analysis)
        except InputError as error:
            return error

    return in_threads(attempt, tanks)


def load_records(path: str | Path, dt_s: float | None = None) -> tuple[Record, ...]:
    """The strong-motion records in a file or folder, for ``tank_curves``. ``dt_s`` is for files that state none."""
    folder = read_records(path, dt_s)
    for warning in folder.warnings:
        warnings.warn(str(warning), stacklevel=2)
    return _as_records(folder)


def _as_records(folder: RecordFolder) -> tuple[Record, ...]:
    return tuple(Record(found.name, found.acceleration_g, found.dt_s) for found in folder.records)


def _users_records(given: Tanks, log: Log) -> tuple[Record, ...]:
    assert given.records
    folder = read_records(given.records, given.record_dt_s)
    log.read("records", folder.files, folder.warnings)
    records = _as_records(folder)
    if names := ", ".join(r.name for r in records if abs((v := r.velocity_ms)[-1]) > 0.5 * np.abs(v).max()):
        log.warn(
            Text(
                "The velocity of {names} does not return to rest, so its PGA/PGV class may be wrong. Use whole, "
                "baseline-corrected records.",
                names=names,
            )
        )
    counts = {name: sum(record.av_class == name for record in records) for name in CLASSES}
    if counts.get(given.record_class) == 0:
        raise InputError(
            Text(
                "None of the {n_records} records is in the class {record_class!r}.",
                n_records=len(records),
                record_class=given.record_class,
            ),
            Text("Add such records, or choose another tanks.record_class."),
            given.records,
        )
    for name, count in counts.items():
        if count < _FEW_RECORDS and given.record_class in (name, "mean"):
            log.warn(
                Text(
                    "Tank records with {class_names}: only {count}. The curves understate the scatter.",
                    class_names=CLASS_NAMES[name],
                    count=count,
                )
            )
    return records


@dataclass(frozen=True)
class TankStudy:
    records: tuple[Record, ...]
    analysis: Analysis
    cache: Cache

    @classmethod
    def of(cls, given: Tanks, log: Log) -> "TankStudy":
        return cls(
            _users_records(given, log) if given.records else synthetic_records(),
            Analysis(**{field.name: getattr(given, field.name) for field in fields(Analysis)}),
            Cache.of_user("tanks") if given.cache else Cache(None),
        )

    @property
    def synthetic(self) -> bool:
        return self.records[0].synthetic

    @cached_property
    def _shared_key(self) -> str:
        motions = [(hashlib.sha256(r.acceleration_g.tobytes()).hexdigest(), r.dt_s) for r in self.records]
        return content_key(MODEL_VERSION, __version__, asdict(self.analysis), motions)

    def _key(self, tank: Tank) -> str:
        return content_key(self._shared_key, asdict(tank))

    def curves(
        self, tanks: Sequence[Tank], executor: Executor, progress: Progress
    ) -> dict[Tank, TankCurves | InputError]:
        """Each tank's curves, or why it has none. They are cached as they come, so a stopped run loses little."""
        classes = tuple(record.av_class for record in self.records)
        found: dict[Tank, Any] = {}
        for tank in tanks:
            if (kept := self.cache.get(self._key(tank))) is not None:
                found[tank] = TankCurves(classes, np.array(kept["pga_g"]), np.array(kept["beta"]))
        if not (wanted := [tank for tank in tanks if tank not in found]):
            return found
        parts = blocks(len(wanted), _TANKS_PER_JOB)
        progress(_STAGE, 0, len(wanted))
        jobs = [(wanted[part], self.records, self.analysis) for part in parts]
        for part, results in zip(parts, executor.map(_analyse, jobs), strict=True):
            for tank, result in zip(wanted[part], results, strict=True):
                found[tank] = result
                if isinstance(result, TankCurves):
                    self.cache.put(
                        self._key(tank), {"pga_g": result.pga_g.tolist(), "beta": result.beta.tolist()}
                    )
            progress(_STAGE, part.stop, len(wanted))
        return found
