"""Real Dask processes on loopback give the single process's answer, and leave nothing behind."""

import gc
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pyogrio
import pytest
import shapely

import cinderfall
from cinderfall.runner.engine import distributed
from cinderfall.runner.engine.distributed import open_executor
from cinderfall.runner.pipeline import compute
from tests.support import SAMPLE, layer

pytest.importorskip("distributed")
DEMO = SAMPLE / "scenario.toml"


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return found


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, started as the manual says. Yields the address and the workers."""
    file, started = tmp_path / "scheduler.json", []

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", file]
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def assert_same(one, other):
    assert one.layer_names == other.layer_names
    for name in one.layer_names:
        assert one.layer(name).equals(other.layer(name)), name
    assert one.summary == other.summary


def test_two_workers_equal_one_process_even_when_one_is_killed(cluster, tmp_path, monkeypatch):
    address, workers = cluster
    scenario = cinderfall.load_scenario(DEMO)
    single = cinderfall.run(scenario)
    jobs = {}

    def progress(stage, done, total):
        jobs[stage] = total
        if stage == "Linking buildings" and done == 2:
            workers[0].kill()

    with open_executor(None, address, tmp_path, tmp_path) as executor:
        executor.client.wait_for_workers(2, timeout=90)
        executor.slice_rows, executor.partition_rows = 400, 60
        assert single.clusters["n_buildings"].max() > 3 * executor.partition_rows
        shared = cinderfall.Result(compute(scenario, executor, progress))
        assert workers[0].poll() is not None and jobs["Linking buildings"] > 20
        assert len(executor.client.nthreads()) == 1

        workers[1].kill()
        monkeypatch.setattr(distributed, "PATIENCE_S", 0.5)
        with pytest.raises(cinderfall.InputError, match="has no worker"):
            compute(scenario, executor, progress)
    del executor
    assert_same(single, shared)


def test_a_local_cluster_gives_the_same_and_its_scratch_goes_with_the_result(tmp_path):
    scenario = cinderfall.Scenario(buildings=SAMPLE / "buildings.gpkg", pga="0.3g")
    result = cinderfall.run(scenario, workers=2, scratch=tmp_path)
    assert_same(cinderfall.run(scenario), result)
    assert list(tmp_path.rglob("*.arrow"))
    del result
    gc.collect()
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def big_town(tmp_path_factory):
    x, y = np.divmod(np.arange(70_000), 270)
    path = tmp_path_factory.mktemp("town") / "town.gpkg"
    pyogrio.write_dataframe(layer(shapely.box(x * 30, y * 30, x * 30 + 9, y * 30 + 9)), path, use_arrow=True)
    return path


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize(
    ("how", "stage", "dask"),
    [
        ("SIGINT", "Reading", True),
        ("SIGKILL", "Linking", True),
        ("SIGTERM", "Linking", False),
        ("SIGINT", "Writing", False),
        ("SIGKILL", "Writing", False),
    ],
)
def test_a_stopped_run_keeps_earlier_results_and_leaves_no_process(big_town, tmp_path, how, stage, dask):
    (tmp_path / "risk.gpkg").write_text("earlier")
    command = [
        sys.executable,
        "-m",
        "cinderfall",
        "run",
        "--buildings",
        big_town,
        "--ash",
        "9mm",
        "--verbose",
    ]
    command += ["--out", tmp_path, *(["--workers", "2", "--scratch", tmp_path] if dask else [])]
    with psutil.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as run:
        assert any(stage in line and (stage != "Writing" or ": 0/" not in line) for line in run.stderr)
        family = run.children(recursive=True)
        listening = [c for p in (run, *family) for c in p.net_connections() if c.status == "LISTEN"]
        assert {connection.laddr.ip for connection in listening} == ({"127.0.0.1"} if dask else set())
        run.send_signal(getattr(signal, how))
        assert "Traceback" not in run.stderr.read()
        assert run.wait() != 0

    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(lambda: all(map(gone, family)), 20)
    assert (tmp_path / "risk.gpkg").read_text() == "earlier"
    if how == "SIGKILL":  # nothing can tidy up after that but the next run
        cinderfall.run(cinderfall.Scenario(buildings=layer([shapely.box(0, 0, 9, 9)]), ash="9mm")).write(
            tmp_path
        )
    assert not list(tmp_path.glob(".*"))


def test_wrong_cluster_flags(cli, tmp_path):
    assert "Give one" in cli("run", DEMO, "--workers", 2, "--scheduler", "x", "--out", tmp_path).err
    assert "1 or more" in cli("run", DEMO, "--workers", 0, "--out", tmp_path).err
