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
from cinderfall._errors import InputError
from cinderfall.fragility.tanks import Analysis, Record, Tank, TankCurves, synthetic_records, tank_curves
from cinderfall.fragility.tanks.analysis import MODEL_VERSION
from cinderfall.fragility.tanks.motions import CLASSES
from cinderfall.runner.context import Progress
from cinderfall.runner.errors import as_input_errors
from cinderfall.runner.executor import Executor
from cinderfall.runner.log import Log
from cinderfall.scenario.tanks import Tanks
from cinderfall_layers.notes import Text
from cinderfall_layers.records import RecordFolder, read_records

CLASS_NAMES = {
    "low": Text("low PGA/PGV", "낮은 PGA/PGV"),
    "intermediate": Text("intermediate PGA/PGV", "중간 PGA/PGV"),
    "high": Text("high PGA/PGV", "높은 PGA/PGV"),
    "mean": Text("mean of the classes", "유형 평균"),
}
_STAGE = Text("Analysing tanks", "탱크 해석")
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
    with as_input_errors():
        folder = read_records(path, dt_s)
    for warning in folder.warnings:
        warnings.warn(warning.en, stacklevel=2)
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
            f"The velocity of {names} does not return to rest, so its PGA/PGV class may be wrong. "
            "Use whole, baseline-corrected records.",
            f"{names}의 속도가 0으로 돌아오지 않아 PGA/PGV 유형이 틀릴 수 있습니다. 기선 보정된 전체 기록을 사용하십시오.",
        )
    counts = {name: sum(record.av_class == name for record in records) for name in CLASSES}
    if counts.get(given.record_class) == 0:
        raise InputError(
            f"None of the {len(records)} records is in the class {given.record_class!r}.",
            "Add such records, or choose another tanks.record_class.",
            given.records,
        )
    for name, count in counts.items():
        if count < _FEW_RECORDS and given.record_class in (name, "mean"):
            log.warn(
                f"Tank records with {CLASS_NAMES[name].en}: only {count}. The curves understate the scatter.",
                f"{CLASS_NAMES[name].ko} 유형의 지진기록이 {count}개뿐이어서 탱크 곡선이 변동성을 과소평가합니다.",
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
