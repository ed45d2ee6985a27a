"""Ctrl-C at a bad moment, and a disk that fills at the very end."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import pyogrio
import pytest

import cinderfall
from cinderfall_layers.files.interrupts import uninterrupted
from tests.support import ROOT, SAMPLE, row_of_houses

posix = pytest.mark.skipif(os.name == "nt", reason="signals a group of processes")


@pytest.fixture(scope="module")
def result():
    return cinderfall.run(cinderfall.Scenario(buildings=row_of_houses([2, 2]), pga="0.3g"))


def test_ctrl_c_waits_for_the_end_of_the_block():
    with pytest.raises(KeyboardInterrupt), uninterrupted() as pressed:
        signal.raise_signal(signal.SIGINT)
        seen = pressed()
    assert seen and signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(("module", "name"), [(pyogrio, "write_arrow"), (shutil, "rmtree"), (os, "replace")])
def test_ctrl_c_while_writing_leaves_all_or_nothing(tmp_path, result, monkeypatch, module, name):
    whole, original = sorted(os.listdir(result.write(tmp_path / "whole"))), getattr(module, name)

    def pressing(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return original(*arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(module, name, pressing)
        result.write(tmp_path / "cut")
    assert sorted(os.listdir(tmp_path / "cut")) == ([] if name == "write_arrow" else whole)


@pytest.mark.parametrize(
    "loss", ["DROP TABLE rtree_buildings_geom", "DELETE FROM rtree_buildings_geom WHERE id = 1"]
)
def test_a_geopackage_without_its_whole_index_is_not_published(tmp_path, result, monkeypatch, loss):
    write = pyogrio.write_arrow

    def running_out(table, path, layer, **options):
        write(table, path, layer=layer, **options)
        if layer == "buildings":
            with closing(sqlite3.connect(path)) as database, database:
                database.execute(loss)

    monkeypatch.setattr(pyogrio, "write_arrow", running_out)
    with pytest.raises(cinderfall.InputError, match=r"spatial index.*free space"):
        result.write(tmp_path)
    assert os.listdir(tmp_path) == []


def interrupted(command, ready, cwd=None):
    """The exit code and errors of a command whose whole group gets Ctrl-C, as from a terminal."""
    with subprocess.Popen(
        [sys.executable, *map(str, command)],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        cwd=cwd,
    ) as process:
        ready(process)
        os.killpg(process.pid, signal.SIGINT)
        return process.communicate(timeout=120)[1], process.returncode


@posix
def test_ctrl_c_through_bootstrap_lets_the_run_tidy_up(tmp_path):
    child = "import sys, time\ntry: print(file=sys.stderr, flush=True); time.sleep(60)\n"
    child += "except KeyboardInterrupt: time.sleep(0.5); print('tidied', file=sys.stderr); sys.exit(130)"
    script = (
        (ROOT / "bootstrap.py")
        .read_text()
        .replace("main(sys.argv[1:])", "call([sys.executable, *sys.argv[1:]])")
    )
    (tmp_path / "bootstrap.py").write_text(script)
    said = interrupted([tmp_path / "bootstrap.py", "-c", child], lambda process: process.stderr.readline())
    assert said == ("tidied\n", 130)


@posix
def test_ctrl_c_while_workers_start_gives_no_traceback_and_leaves_no_scratch(tmp_path):
    psutil = pytest.importorskip("psutil")

    def workers_are_starting(process):
        while process.poll() is None and len(psutil.Process(process.pid).children()) < 2:
            time.sleep(0.02)
        time.sleep(0.2)

    flags = ["--buildings", SAMPLE / "buildings.gpkg", "--pga", "0.3g", "--workers", 1, "--scratch", tmp_path]
    errors, code = interrupted(
        ["-m", "cinderfall", "run", *flags, "--out", tmp_path / "out"], workers_are_starting
    )
    assert "Traceback" not in errors and code == 130
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_stop_that_a_library_swallows_still_ends_the_run(cli, tmp_path, monkeypatch, stop, code):
    def swallowing(*arguments, **options):
        with suppress(BaseException):
            signal.raise_signal(stop)
        return write(*arguments, **options)

    write = Path.write_text
    row_of_houses([2, 2]).to_file(tmp_path / "town.gpkg")
    monkeypatch.setattr(Path, "write_text", swallowing)
    outcome = cli("run", "--buildings", tmp_path / "town.gpkg", "--pga", "0.3g", "--out", tmp_path / "out")
    assert outcome.code == code and not list(tmp_path.glob("out/*"))
