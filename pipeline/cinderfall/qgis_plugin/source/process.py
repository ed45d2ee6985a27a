"""Running one command of Cinderfall, with its progress and its messages passed on to QGIS."""

from __future__ import annotations

import os
import queue
import re
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

from .installation import Installation, not_found
from .language import language, refusal, words

_PROGRESS = re.compile(r"\[ *[\d.]+ s\] (.*): (\d+)/(\d+)")
_POLL_S, _GRACE_S = 0.1, 2


def _lines(stream: Any, feedback: Any) -> Iterator[str]:
    """Until the stream ends or the user cancels. A thread reads, as Windows cannot wait on a pipe for a time."""
    waiting: queue.Queue[str | None] = queue.Queue()

    def read() -> None:
        try:
            with stream:
                for line in stream:
                    waiting.put(line.rstrip())
        finally:
            waiting.put(None)

    threading.Thread(target=read, daemon=True).start()
    while not feedback.isCanceled():
        with suppress(queue.Empty):
            line = waiting.get(timeout=_POLL_S)
            if line is None:
                return
            yield line


def _end(process: subprocess.Popen[str]) -> None:
    process.terminate()
    try:
        process.wait(_GRACE_S)
    except subprocess.TimeoutExpired:  # it is inside a compiled loop
        process.kill()
        process.wait()


def _show(line: str, feedback: Any) -> None:
    if line.startswith((words("Warning: {text}", text=""), words("Check: {caveat}", caveat=""))):
        feedback.pushWarning(line)
    elif "  " in line:  # a row of a table
        feedback.pushConsoleInfo(line.replace(" ", "\N{NO-BREAK SPACE}"))
    else:
        feedback.pushInfo(line)


def call(
    installation: Installation,
    arguments: list[str],
    scratch: Path,
    feedback: Any,
    reword: Callable[[str], str],
) -> bool:
    """Whether the command finished; False if it was cancelled. ``reword`` fits a message to the dialog."""
    try:
        process = subprocess.Popen(
            [str(installation.python), "-m", "cinderfall", *arguments, "--lang", language()],
            cwd=scratch,
            env=installation.environment(os.environ, scratch),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise not_found(installation.python) from error
    said, stage = [], None
    try:
        for line in _lines(process.stdout, feedback):
            step = _PROGRESS.match(line)
            if step is None:
                said.append(line)
                continue
            if step[1] != stage:
                stage = step[1]
                feedback.setProgressText(stage)
            feedback.setProgress(100 * int(step[2]) / max(int(step[3]), 1))
        if feedback.isCanceled() and process.poll() != 0:
            return False
        code = process.wait()
    finally:
        if process.poll() is None:
            _end(process)
    if code == 0:
        for line in said:
            _show(reword(line), feedback)
        return True
    if code == 2:
        raise QgsProcessingException(reword("\n".join(said)))
    if any("No module named" in line for line in said[-1:]):
        raise not_found(installation.python)
    for line in said:
        feedback.pushConsoleInfo(line)
    raise QgsProcessingException(
        refusal(
            words("Cinderfall stopped unexpectedly, with code {code}.", code=code),
            words(
                "If the area is very large, try a part of it. Otherwise report the lines above as a fault."
            ),
        )
    )
