"""The finite-element model against published values and closed forms."""

import numpy as np
import pytest
from scipy import special

from cinderfall import InputError
from cinderfall.fragility.tanks import Analysis, Record, Tank, TankModel, synthetic_records
from cinderfall.fragility.tanks.buckling import allowable_compression_mpa
from cinderfall.fragility.tanks.liquid import Liquid
from cinderfall.fragility.tanks.shell import Wall
from tests.support import shared

GASOLINE = Tank(25, 15, 13.5, 10)
STEPPED = Tank(40, 16, 15, (24, 20, 16, 12), 850)


@pytest.mark.parametrize(
    ("tank", "published_hz"),
    [
        (Tank(14.64, 21.96, 21.96, 25.4, 1000), [5.30, 15.50]),
        (Tank(36.6, 12.2, 12.2, 25.4, 1000), [6.18, 11.25]),
    ],
)
def test_frequencies_of_the_tall_and_the_broad_tank(tank, published_hz):
    model = TankModel(tank, Analysis(modulus_mpa=206_700, steel_density=7840))
    np.testing.assert_allclose(model.frequencies_hz[:2], published_hz, rtol=0.002)


@pytest.mark.parametrize(("slenderness", "ci"), [(0.5, 7.68), (1, 6.36), (2, 6.21), (3, 7.02)])
def test_impulsive_period_coefficients(slenderness, ci):
    height = 10 * slenderness
    model = TankModel(Tank(20, height, height, 10, 1000), Analysis(steel_density=0))
    period_s = ci * height * np.sqrt(1000 * 10 / (203_395e6 * 0.01))
    assert 1 / model.frequencies_hz[0] == pytest.approx(period_s, rel=0.002)


def test_sloshing_period():
    omega = np.sqrt(1.841 * 9.81 / 12.5 * np.tanh(1.841 * 13.5 / 12.5))
    assert TankModel(GASOLINE).sloshing_periods_s[0] == pytest.approx(2 * np.pi / omega, rel=1e-3)


def test_hoop_stress_in_the_middle_of_each_course():
    model, middles = TankModel(STEPPED), np.array([2.6, 6, 10, 13.6])
    membrane = 850 * 9.81 * (15 - middles) * 20 / np.array([24, 20, 16, 12]) / 1000
    np.testing.assert_allclose(
        np.interp(middles, model.heights_m, model.static_hoop_mpa), membrane, rtol=0.02
    )


def test_hoop_stress_at_a_clamped_base_follows_shell_theory():
    model = TankModel(GASOLINE, Analysis(steel_density=0))
    z, decay = model.heights_m, (3 * (1 - 0.3**2)) ** 0.25 / np.sqrt(12.5 * 0.01)
    edge = np.exp(-decay * z) * (13.5 * np.cos(decay * z) + (13.5 - 1 / decay) * np.sin(decay * z))
    exact = 680 * 9.81 * 12.5 / 0.01 / 1e6 * (13.5 - z - edge)
    np.testing.assert_allclose(model.static_hoop_mpa[z < 12], exact[z < 12], atol=0.005 * exact.max())


def test_impulsive_and_sloshing_mass_add_up_to_the_liquid():
    wall = Wall.of(GASOLINE, 8)
    liquid, sway = Liquid(GASOLINE, wall), np.zeros(wall.n_unknowns)
    sway[6::8] = 1  # W at every node but the base
    mass = np.pi * 12.5 * (liquid.impulsive()[1] + liquid.sloshing(40)[1].sum(axis=1)) @ sway
    assert mass == pytest.approx(680 * np.pi * 12.5**2 * 13.5, rel=0.002)


def test_a_steady_push_gives_the_beam_stress_of_the_tilted_liquid():
    """Once sloshing has settled, the pressure is ρ·a·R·cos θ at every depth."""
    tank, push = Tank(4, 20, 16, 5, 1000), np.clip(np.arange(3000) / 1000, 0, 1)
    analysis = Analysis(steel_density=0, sloshing_modes=10, sloshing_damping=0.7, shell_damping=0.2)
    model = TankModel(tank, analysis)
    stress = model.stress_up_wall_mpa(Record("push", (1 - np.cos(np.pi * push)) / 2, 0.1), 0.5)
    axial = 0.5 * 9810 * np.pi * 2**2 * (16 - 3) ** 2 / 2 / (np.pi * 2**2 * 0.005)
    hoop = 9810 * (16 - 3 + 0.5 * 2) * 2 / 0.005
    expected = np.sqrt(axial**2 + axial * hoop + hoop**2) / 1e6
    assert np.interp(3, model.heights_m, stress) == pytest.approx(expected, rel=0.01)


def test_first_sloshing_load_is_the_textbook_convective_mass():
    wall = Wall.of(GASOLINE, 8)
    root = special.jnp_zeros(1, 1)[0]
    work = Liquid(GASOLINE, wall).sloshing(1)[1][6::8, 0].sum() * np.pi * 12.5
    share = 2 * np.tanh(root * 13.5 / 12.5) / (root * (root**2 - 1) * 13.5 / 12.5)
    assert work == pytest.approx(share * 680 * np.pi * 12.5**2 * 13.5, rel=0.002)


@pytest.mark.parametrize("tank", [GASOLINE, STEPPED])
def test_the_mesh_converges(tank):
    models = [TankModel(tank, Analysis(mesh_refinement=finer)) for finer in (0.5, 1, 2, 8)]
    first_hz = np.array([model.frequencies_hz[0] for model in models])
    peaks = np.array([model.peak_stress_mpa(synthetic_records()[7], 0.5) for model in models])
    assert (np.diff(first_hz) < 0).all()  # a coarser mesh is stiffer
    assert first_hz[1] == pytest.approx(first_hz[-1], rel=1e-4)
    assert peaks[1] == pytest.approx(peaks[-1], rel=0.005)
    assert abs(peaks[2] - peaks[-1]) < abs(peaks[0] - peaks[-1])


def test_ten_modes_are_enough():
    ten, thirty = (TankModel(STEPPED, Analysis(shell_modes=n)) for n in (10, 30))
    record = synthetic_records()[14]
    assert ten.peak_stress_mpa(record, 0.5) == pytest.approx(thirty.peak_stress_mpa(record, 0.5), rel=0.005)


@pytest.mark.parametrize(
    ("name", "dt_s", "yield_g"),
    [
        ("Kocaeli1999_DZC-180", 0.005, 0.73),
        ("ImperialValley1940_ELC-180", 0.01, 0.49),
        ("Friuli1976_TMZ-000", 0.005, 0.60),
    ],
)
def test_the_pga_at_which_the_gasoline_tank_yields(name, dt_s, yield_g):
    record = Record(name, np.loadtxt(shared(f"data/records/{name}.txt")), dt_s)
    model, levels = TankModel(GASOLINE, Analysis(sloshing_modes=0)), np.linspace(0, 1, 51)
    assert model.frequencies_hz[0] == pytest.approx(5.70, rel=0.002)
    assert np.interp(248.21, model.peak_stress_mpa(record, levels), levels) == pytest.approx(
        yield_g, rel=0.02
    )


def test_another_modulus_is_the_same_as_building_the_model_again():
    record = synthetic_records()[7]
    rebuilt = TankModel(GASOLINE, Analysis(modulus_mpa=190_000)).peak_stress_mpa(record, 0.5)
    assert TankModel(GASOLINE).peak_stress_mpa(record, 0.5, 190_000) == pytest.approx(rebuilt, rel=1e-6)


def test_equal_courses_are_a_uniform_wall():
    uniform, coursed = TankModel(GASOLINE), TankModel(Tank(25, 15, 13.5, (10, 10, 10)))
    np.testing.assert_allclose(coursed.frequencies_hz, uniform.frequencies_hz, rtol=1e-9)


def test_allowable_compression_matches_the_worked_example():
    allowed = allowable_compression_mpa(20, np.array([6, 8, 12, 20]), np.array(15.0), 250)
    np.testing.assert_allclose(allowed, [24.9, 33.2, 49.0, 62.2], atol=0.05)


@pytest.mark.parametrize(
    "sizes",
    [(0, 15, 13, 10), (25_000, 15, 13, 10), (25, 15, 16, 10), (25, 15, -1, 10), (25, 15, 13, 0.01), (25, np.nan, 13, 10),
     (25, 15, 13, ()), (25, 15, 13, (10, 0)), (1, 2, 1, 40), (25, 15, 13, 10, 0.68)],
)  # fmt: skip
def test_impossible_tanks_are_refused(sizes):
    with pytest.raises(InputError):
        Tank(*sizes)


@pytest.mark.parametrize(
    "setting", [{"modulus_cov": 0.3}, {"yield_mpa": 0}, {"shell_damping": 2}, {"method": "sorm"}]
)
def test_impossible_settings_are_refused(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        Analysis(**setting)
