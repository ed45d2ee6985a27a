"""The ring elements, and FORM through the coupling, against a 3-D shell model in CalculiX."""

import runpy
import shutil
from types import SimpleNamespace

import numpy as np
import pytest

from cinderfall.fragility.tanks import Analysis, Tank, TankModel
from cinderfall.reliability.external import ExternalModel, SolverError, calculix_table
from tests.support import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
CCX = ["ccx", "-i", "job"]
WALL = ROOT / "examples/calculix/wall.inp"
# Symmetric about the x axis and antisymmetric about the y axis, which leaves the odd harmonics.
MODES = """*INCLUDE, INPUT=mesh.inp
*MATERIAL, NAME=STEEL
*ELASTIC
203.395e9, 0.3
*DENSITY
7850
*SHELL SECTION, ELSET=WALL, MATERIAL=STEEL
{{thickness_m}}
*BOUNDARY
BASE, 1, 6
ON_X, 2, 2
ON_Y, 2, 3
*STEP
*FREQUENCY
40
*END STEP
"""


@pytest.fixture(scope="module")
def example():
    return SimpleNamespace(**runpy.run_path(str(WALL.with_name("run.py"))))


def test_the_empty_shells_frequency(example):
    def swaying_hz(text):
        modes = calculix_table(text, "effective modal mass")
        return calculix_table(text, "eigenvalue output")[modes[:, 1].argmax(), 3]

    solver = ExternalModel(MODES, CCX, swaying_hz, files={"mesh.inp": example.mesh(7.32, 21.96, 6, 12)})
    ours = TankModel(Tank(14.64, 21.96, 0, 25.4)).frequencies_hz[0]
    assert ours == pytest.approx(solver(thickness_m=0.0254), rel=0.03)


def test_the_hydrostatic_stress_up_the_wall(example):
    theirs = []

    def keep_all(text):
        theirs.extend(example.hoop_stress_mpa(text, element) for element in range(1, 101))
        return max(theirs)

    peak = ExternalModel(WALL, CCX, keep_all, files=example.support_files(4, 100))(
        thickness_m=0.01, density=680
    )
    model = TankModel(Tank(25, 15, 13.5, 10), Analysis(steel_density=0, mesh_refinement=4))
    ours = np.interp(example.centres_m(100), model.heights_m, model.static_hoop_mpa)
    assert ours.max() == pytest.approx(peak, rel=0.03)
    np.testing.assert_allclose(ours, theirs, atol=0.03 * peak)


def test_form_through_calculix_matches_the_closed_form_and_is_cached(example):
    result, model = example.analyse()
    assert result.beta == pytest.approx(example.exact_beta(), abs=0.02)
    again, cached = example.analyse()
    assert model.n_solves > 0
    assert (again.beta, cached.n_solves) == (result.beta, 0)


def test_a_deck_that_calculix_rejects_is_an_error(example, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    broken = WALL.read_text().replace("MATERIAL=STEEL", "MATERIAL=BRASS")
    with pytest.raises(SolverError, match="failed at thickness_m"):
        ExternalModel(broken, CCX, example.hoop_stress_mpa, files=example.support_files(4, 10))(
            thickness_m=0.01, density=680
        )
