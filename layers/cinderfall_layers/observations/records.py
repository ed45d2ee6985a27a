"""Strong-motion records: PEER AT2, ESM ASCII, K-NET and KiK-net, and one or two columns of numbers.

The layout is recognised by content. Plain columns are taken to be in g.
"""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from cinderfall_layers.errors import InputError
from cinderfall_layers.files.text import read_text, reading
from cinderfall_layers.hazards.units import UNITS
from cinderfall_layers.language.text import Text, any_of
from cinderfall_layers.tables.table import read_table
from cinderfall_layers.tables.values import as_number

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?"
_STARTS_WITH_NUMBER = re.compile(rf"""\s*["']?{_NUMBER}(?:["']?(?:[\s,;]|$)|-[\d.])""")
_SIGN_AFTER_DIGIT = re.compile(r"(?<=\d)-")  # fixed-width fields run together
_STATED_STEP = re.compile(rf"\b(?:dt|dt_s|time[ _]step)\b\s*(?:\(s\))?\s*[=:,]?\s*({_NUMBER})\s*(ms)?", re.I)
_VERTICAL = re.compile(r"U-D|[36]|[A-Z]{2}Z|UP|DOWN|DWN|UD|V|VER|VRT|VERT|Z", re.I)
_TO_G = {unit: factor for unit, (_, factor) in UNITS["pga"].items() if unit != "%g"}
_COLUMN_NAMES = (r"(time|t|시간)(_s|_sec)?\s*([(\[].*)?$", r"(acc\w*|가속도)\s*([(\[].*)?$")
_INDEX = "index.csv"
_LEAST_SAMPLES = 50
_DOCUMENTS = {
    ".md",
    ".pdf",
    ".htm",
    ".html",
    ".png",
    ".jpg",
    ".xlsx",
    ".docx",
    ".hwp",
    ".zip",
    ".gz",
    ".ini",
    ".db",
}
_NO_RECORD = Text("not a record")
_NOT_ACCELERATION = Text("not an acceleration history")
_NOT_HORIZONTAL = Text("vertical component")


@dataclass(frozen=True, eq=False)
class Accelerogram:
    """One horizontal component, named after its file."""

    name: str
    acceleration_g: np.ndarray = field(repr=False)
    dt_s: float


@dataclass(frozen=True)
class RecordFolder:
    """The ``records`` in order of name, the ``files`` that were used, and ``warnings`` about the others."""

    records: tuple[Accelerogram, ...]
    files: tuple[Path, ...]
    warnings: tuple[Text, ...]


class _Unsuitable(Exception):
    """A sound file that is no horizontal accelerogram. The argument says what it is."""


class _File:
    """The lines before the first that starts with a number are the ``header``."""

    def __init__(self, path: Path) -> None:
        try:
            text = read_text(path)
        except InputError:  # a foreign place name in the header; the numbers read the same in any code page
            text = read_text(path, "latin-1")
        self.path, self.lines = path, unicodedata.normalize("NFKC", text).replace("−", "-").split("\n")
        self.start = next((k for k, line in enumerate(self.lines) if _STARTS_WITH_NUMBER.match(line)), None)
        self.header = "\n".join(self.lines[: self.start])

    def stated(self, pattern: str, what: str) -> re.Match[str]:
        if not (found := re.search(pattern, self.header, re.I | re.M)):
            raise InputError(
                Text("The header does not give the {what}.", what=what),
                Text("Download the record again."),
                self.path,
            )
        return found

    def rows(self, decimal_comma: bool = False) -> list[list[float]]:
        rows = []
        for number, line in list(enumerate(self.lines, 1))[self.start :] if self.start is not None else ():
            text = _SIGN_AFTER_DIGIT.sub(" -", line.partition("#")[0])
            cells = re.findall(r"""[^\s,;"']+""", text.replace(",", ".") if decimal_comma else text)
            if wrong := [cell for cell in cells if not re.fullmatch(_NUMBER, cell)]:
                cause = Text(
                    "Line {number} holds {wrong!r}, which is not a number.",
                    number=number,
                    wrong=wrong[0][:30],
                )
                raise InputError(
                    cause, Text("Mend that line, or move the file out of the folder."), self.path
                )
            if cells:
                rows.append([float(cell.lower().replace("d", "e")) for cell in cells])
        return rows

    def samples(self, promised: float) -> np.ndarray:
        """The header's count may be off by the padding of one line, but no more."""
        rows = self.rows()
        values = np.array([value for row in rows for value in row])
        if not promised - 1 <= len(values) <= promised + max(map(len, rows), default=0):
            cause = Text(
                "The header promises {promised:,.0f} samples, but the file has {n_values:,}.",
                promised=promised,
                n_values=len(values),
            )
            raise InputError(cause, Text("Download the record again."), self.path)
        return values


def _peer(file: _File) -> tuple[np.ndarray, float]:
    if re.search(r"^\s*(VELOCITY|DISPLACEMENT)", file.header, re.I | re.M):
        raise _Unsuitable(_NOT_ACCELERATION)
    title = [line for line in file.lines[:8] if line.strip()][1]  # event, date, station, component
    if (
        _VERTICAL.fullmatch(component := title.split("(")[0].rpartition(",")[2].strip())
        and not component.isdigit()
    ):
        raise _Unsuitable(_NOT_HORIZONTAL)
    # The newer header is "NPTS= 2000, DT= .01 SEC"; the older "2000 .01 NPTS, DT".
    file.start = next(k for k, line in enumerate(file.lines) if "NPTS" in line.upper()) + 1
    file.header = file.lines[file.start - 1]
    count, dt_s = file.stated(rf"(\d+)[^\d.]+({_NUMBER})", Text("number of samples and time step")).groups()
    return file.samples(int(count)), float(dt_s)


def _esm(file: _File) -> tuple[np.ndarray, float]:
    if file.stated(r"^\s*DATA_TYPE:(.*)", Text("data type"))[1].strip().upper() != "ACCELERATION":
        raise _Unsuitable(_NOT_ACCELERATION)
    if _VERTICAL.fullmatch(file.stated(r"^\s*STREAM:(.*)", "component")[1].strip()):
        raise _Unsuitable(_NOT_HORIZONTAL)
    unit = file.stated(r"^\s*UNITS:\s*(g|gal|cm/s\^?2|m/s\^?2)\s*$", "unit")[1].lower().replace("^", "")
    values = file.samples(int(file.stated(r"^\s*NDATA:\s*(\d+)", Text("number of samples"))[1]))
    return values * _TO_G[unit], float(
        file.stated(rf"SAMPLING_INTERVAL_S:\s*({_NUMBER})", Text("time step"))[1]
    )


def _knet(file: _File) -> tuple[np.ndarray, float]:
    if _VERTICAL.fullmatch(file.stated(r"^\s*Dir\.(.*)", "direction")[1].strip()):  # KiK-net numbers them
        raise _Unsuitable(_NOT_HORIZONTAL)
    rate = int(file.stated(r"Sampling Freq\(Hz\)\s*([1-9]\d*)", Text("sampling rate"))[1])
    gal, counts = file.stated(rf"Scale Factor\s*({_NUMBER})\(gal\)/([1-9]\d*)", Text("scale factor")).groups()
    values = file.samples(
        rate * float(file.stated(rf"Duration Time\(s\)\s*({_NUMBER})", Text("duration"))[1])
    )
    return (values - values.mean()) * float(gal) / int(counts) * _TO_G["gal"], 1 / rate


def _time_step(times: np.ndarray, path: Path) -> float:
    dt_s = (times[-1] - times[0]) / (len(times) - 1)
    if not (uneven := np.abs(np.diff(times) - dt_s) >= 0.3 * dt_s).any():  # printed times are rounded
        return float(f"{dt_s:.10g}")
    raise InputError(
        Text("The first column is not time in even steps: look after {time:g}.", time=times[uneven.argmax()]),
        Text("Give time in seconds and then acceleration, with no row missing."),
        path,
    )


def _named_columns(file: _File) -> np.ndarray | None:
    """Time and acceleration from a table whose header names one of each, among any other columns."""
    for line in file.header.split("\n"):
        cells = [cell.strip(" \"'") for cell in re.split(r"[,;\t]", line)] if not line.startswith("#") else []
        time, motion = ([cell for cell in cells if re.match(name, cell, re.I)] for name in _COLUMN_NAMES)
        if len(time) == len(motion) == 1:
            table = read_table(file.path, time + motion, numbered=True)
            values = np.column_stack([as_number(table[name]) for name in time + motion])
            if len(wrong := table.index[np.isnan(values).any(axis=1)]):
                raise InputError(
                    Text("Line {line} lacks a number.", line=wrong[0]), Text("Mend that line."), file.path
                )
            return values
    return None


def _columns(file: _File, listed_s: float | None, default_s: float | None) -> tuple[np.ndarray, float]:
    if sum(map(bool, map(_STARTS_WITH_NUMBER.match, file.lines))) < _LEAST_SAMPLES:
        raise _Unsuitable(_NO_RECORD)
    if (named := _named_columns(file)) is not None:
        return named[:, 1], _time_step(named[:, 0], file.path)
    # Commas are decimal where there is no point, and something else, or nothing, parts the columns.
    body = "\n".join(line.partition("#")[0] for line in file.lines[file.start :])
    comma = "." not in body and not re.search(r",\d*,|,[\s\"'-]", body)
    rows = file.rows(decimal_comma=comma)
    if (widths := set(map(len, rows))) not in ({1}, {2}):
        raise InputError(
            Text("The rows hold {n} numbers.", n=any_of(sorted(widths))),
            Text("Give acceleration alone, or time and acceleration, in every row; one component to a file."),
            file.path,
        )
    values = np.array(rows)
    if widths == {2}:
        return values[:, 1], _time_step(values[:, 0], file.path)
    stated = _STATED_STEP.search(re.sub(r"(?<=\d),(?=\d)", ".", file.header))
    if (dt_s := float(stated[1]) / (1000 if stated[2] else 1) if stated else listed_s or default_s) is None:
        raise InputError(
            Text("The record has one column and does not state its time step."),
            Text(
                "Set tanks.record_dt_s, start the file with a line such as dt = 0.01, or list it in an INDEX.csv "
                "beside it with the columns file and dt_s."
            ),
            file.path,
        )
    return values[:, 0], dt_s


def _read(path: Path, listed_s: float | None, default_s: float | None) -> Accelerogram:
    if path.suffix.lower() in _DOCUMENTS:
        raise _Unsuitable(_NO_RECORD)
    file = _File(path)
    if re.search(r"^\s*SAMPLING_INTERVAL_S:", file.header, re.M):
        values, dt_s = _esm(file)
    elif re.match(r"\s*Origin Time", file.header):
        values, dt_s = _knet(file)
    elif re.search(
        r"TIME (SERIES|HISTORY).*\s+.*NPTS", "\n".join(line[:200] for line in file.lines[:8]), re.I
    ):
        values, dt_s = _peer(file)
    else:
        values, dt_s = _columns(file, listed_s, default_s)
    return Accelerogram(path.name, values, dt_s)


def _listed_steps(index: Path) -> dict[str, float]:
    table = read_table(index, ("file", "dt_s"), numbered=True).dropna(subset=["file", "dt_s"])
    steps = pd.Series(as_number(table["dt_s"], "s"), table.index)
    if len(wrong := steps.index[~(steps > 0)]):
        cause = Text(
            "On line {line}, dt_s cannot be {cell!r}.", line=wrong[0], cell=table.loc[wrong[0], "dt_s"]
        )
        raise InputError(cause, Text("Give the time step in seconds."), index)
    return dict(zip(table["file"].str.casefold(), steps, strict=True))


def read_records(path: str | Path, dt_s: float | None = None) -> RecordFolder:
    """Every horizontal accelerogram in a folder and its subfolders, or the one in a file.

    A one-column file takes its time step from a header line ``dt = 0.01``, else from an ``INDEX.csv`` beside
    it with the columns ``file`` and ``dt_s``, else from ``dt_s``. A damaged record raises ``InputError``.
    """
    top = Path(path).expanduser()
    if not top.exists():
        raise InputError(
            Text("The folder does not exist."),
            Text("Check the path; put it in quotes if it has spaces."),
            path,
        )
    with reading(path):
        nearby = sorted(top.rglob("*") if top.is_dir() else top.parent.iterdir(), key=Path.as_posix)
    found = [
        file
        for file in (nearby if top.is_dir() else [top])
        if file.is_file() and not any(part.startswith((".", "~$")) for part in file.relative_to(top).parts)
    ]
    indexes = [file for file in nearby if file.name.casefold() == _INDEX]
    steps = {index.parent: _listed_steps(index) for index in indexes}
    records, used = [], []
    passed: dict[Text, list[str]] = {}
    for file in found:
        if file not in indexes:
            try:
                records.append(_read(file, steps.get(file.parent, {}).get(file.name.casefold()), dt_s))
                used.append(file)
            except _Unsuitable as reason:
                passed.setdefault(reason.args[0], []).append(file.name)
    if not records:
        raise InputError(
            Text("There is no horizontal accelerogram here."),
            Text(
                "Give a folder of unzipped PEER AT2, ESM or K-NET files, or of text files with one or two columns."
            ),
            path,
        )
    warnings = (
        Text("Not used for tanks ({why}): {names}.", why=why, names=", ".join(names))
        for why, names in passed.items()
    )
    return RecordFolder(tuple(records), (*used, *indexes), tuple(warnings))
