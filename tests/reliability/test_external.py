"""The coupling to a solver, with a small Python script as the solver."""

import sys
import time

import numpy as np
import psutil
import pytest

from cinderfall.reliability import Normal, Variables, form
from cinderfall.reliability.external import ExternalModel, SolverError, calculix_table

DOUBLE = "open('job.dat', 'w').write(str(2 * x))"


@pytest.fixture
def solver(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "work"))

    def make(body=DOUBLE, read=float, template="{{x}}", **options):
        command = [
            sys.executable,
            "-S",
            "-c",
            f"import os, sys, time\nx = float(open('job.inp').read())\n{body}",
        ]
        return ExternalModel(template, command, read, **{"cache": tmp_path / "cache"} | options)

    return make


def test_results_keep_their_shape_and_repeated_points_are_solved_once(solver, tmp_path):
    model = solver()
    np.testing.assert_equal(model(x=[[1, 2], [1, -3e-7]], unused=5), [[2, 4], [2, -6e-7]])
    assert model.n_solves == 3
    assert not list((tmp_path / "work").iterdir())


def test_form_through_a_solver_is_exact_for_a_linear_limit_state(solver):
    model, variables = solver(), Variables({"strength": Normal(300, 30), "x": Normal(100, 20)})
    assert form(lambda strength, x: strength - model(x=x), variables, step=0.01).beta == pytest.approx(2)


def test_the_cache_is_never_stale(solver, tmp_path):
    def answer(**changes):
        model = solver(**changes)
        return model(x=1.26), model.n_solves

    assert [answer(), answer()] == [(2.52, 1), (2.52, 0)]
    assert answer(read=lambda text: -float(text)) == (-2.52, 0)
    assert answer(body=DOUBLE.replace("2 *", "4 *")) == (5.04, 1)
    assert answer(template="{{ x:8.1f}}") == (2.6, 1)
    assert (
        answer(files={"mesh.inp": "1"})[1]
        == answer(files={"mesh.inp": "2"})[1]
        == answer(cache=False)[1]
        == 1
    )
    for entry in (tmp_path / "cache").iterdir():
        entry.write_text(entry.read_text().replace("2.52", "9.99"))
    assert answer() == (2.52, 1)


def test_solves_run_side_by_side(solver, tmp_path):
    meeting = tmp_path / "meeting"
    meeting.mkdir()
    wait_for_both = (
        f"here = {str(meeting)!r}; os.mkdir(os.path.join(here, str(x)))\n"
        "while len(os.listdir(here)) < 2: time.sleep(0.01)\n"
    )
    np.testing.assert_equal(solver(wait_for_both + DOUBLE, workers=2, timeout_s=30)(x=[1, 2]), [2, 4])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (DOUBLE + "; sys.exit(3)", "exit code 3"),
        (DOUBLE + "; print(' *ERROR in e_c3d: nonpositive jacobian')", "nonpositive jacobian"),
        ("pass", "wrote no job.dat"),
        ("open('job.dat', 'w')", "could not be read"),
        ("open('job.dat', 'w').write('nan')", "result is nan"),
        ("open('job.dat', 'w').write('inf')", "result is inf"),
    ],
)
def test_a_failed_solve_is_an_error_and_is_not_cached(solver, tmp_path, body, cause):
    with pytest.raises(SolverError, match=f"at x = 5: .*{cause}") as raised:
        form(solver(body), Variables({"x": Normal(5, 1)}), strict=False)
    (kept,) = (tmp_path / "work").iterdir()
    assert str(kept) in raised.value.remedy and (kept / "job.inp").exists()
    assert not (tmp_path / "cache").exists()


def test_a_time_out_ends_the_solver_and_its_children(solver, tmp_path):
    body = (
        "import subprocess; child = subprocess.Popen([sys.executable, '-S', '-c', 'import time; time.sleep(60)'])\n"
        "open('child', 'w').write(str(child.pid)); child.wait()"
    )
    with pytest.raises(SolverError, match="more than 2 s"):
        solver(body, timeout_s=2)(x=1)
    child = int(next((tmp_path / "work").glob("*/child")).read_text())

    def running():
        try:
            return psutil.Process(child).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 10
    while running() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not running()


def test_one_failure_stops_the_other_solves(solver, tmp_path):
    with pytest.raises(SolverError, match="x = 2: it ended with exit code 1"):
        solver("sys.exit(1) if x == 2 else time.sleep(600)", workers=2)(x=[1, 2, 3, 4])
    assert len(list((tmp_path / "work").iterdir())) == 1


def test_mistakes_in_setting_up_are_explained(solver):
    for mistake, cause in [
        (lambda: ExternalModel("{{x}}", "ccx -i job", float), "list of words"),
        (lambda: ExternalModel("{{x}}", ["no-such-solver"], float), "not found"),
        (lambda: solver(template="wall.inp"), "no placeholder"),
        (lambda: solver(files={"../mesh.inp": ""}), "not valid"),
        (lambda: solver(files={"job.dat": "1"}), "not valid"),
        (lambda: solver()(y=1), "needs x"),
        (lambda: solver()(x=np.nan), "x is nan"),
    ]:
        with pytest.raises(SolverError, match=cause):
            mistake()


def test_calculix_tables():
    step = " stresses (elem, integ.pnt.,sxx) for set A and time  0.1E+01\n\n    1   1  {} -2.5-101 _shell_0001\n\n"
    text = step.format("7.0E+00") + step.format("8.0E+00") + " displacements (vx)\n\n 5 1.0\n"
    np.testing.assert_equal(calculix_table(text, "stresses"), [[1, 1, 8, -2.5e-101]])
    with pytest.raises(SolverError, match="no table"):
        calculix_table(text, "forces")
