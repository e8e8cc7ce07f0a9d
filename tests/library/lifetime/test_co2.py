"""CO₂ corrosion: the published rates, and lives whose worst depth is where the rate peaks."""

import numpy as np
import pytest
from scipy import stats

import wellmargin
from tests.builders import OD, WALL, assert_estimates, casing, column, normal, pipe, refusal, well
from tests.slanted import SLANT, warns
from wellmargin.lifetime import sweet_rates

CO2 = 2 * 10 ** (100 * (0.0031 - 1.4 / 333.15))
# In mm: what a load of 4,000 psi leaves to lose, by Barlow.
SPARE = 25.4 * (0.875 * WALL - 4_000 * OD / (2 * 80_000))
SWEET = {"type": "co2_corrosion", "co2": 0.02, "pressure": "98.98675 bar", "temperature": "60 degC"}
NORSOK = SWEET | {"ph": 4, "wall_shear": "19 Pa"}


def test_the_published_rates():
    co2 = sweet_rates.fugacity(0.02, 100.0, 333.15)
    assert sweet_rates.norsok_m506(co2, 333.15, 4.0, 19.0) == pytest.approx(15.6, abs=0.05)
    assert sweet_rates.de_waard_1991(co2, 333.15) == pytest.approx(6.2, abs=0.05)


@pytest.mark.parametrize("celsius", [20, 40, 60, 80, 90, 120, 150])
def test_norsoks_pieces_meet_and_fall_with_ph(celsius):
    rates = sweet_rates.norsok_m506(1.0, celsius + 273.15, np.linspace(3.5, 6.5, 3_001), 19.0)
    assert np.abs(np.diff(rates)).max() < 0.012 * rates[0]
    assert np.all(np.diff(rates[::100]) < 0.002 * rates[0])
    assert rates[-1] > 0


def test_norsok_is_linear_between_its_temperatures_with_shear():
    at_60, at_80 = 10.695 * (1.836 - 0.1818 * 4), 9.949 * (2.6727 - 0.3636 * 4)
    expected = (0.75 * at_60 + 0.25 * at_80) * 10**0.62 * 4 ** (0.146 + 0.0324)
    assert sweet_rates.norsok_m506(10.0, 338.15, 4.0, 76.0) == pytest.approx(expected)


def life(degradation, site=None, **steel):
    case = {"name": "test", "type": "pressure_test", "surface_pressure": 4_000}
    case |= {"outside": column(12), "axial": {"force": 0}}
    sections = [{"bottom": 10_000, "pipe": pipe(statistics="none", **steel)}]
    phase = {"name": "flow", "months": 24, "degradation": [degradation]}
    phase["checks"] = [{"load_case": "test", "mode": "burst", "model": "barlow"}]
    job = {"kind": "lifetime", "units": "field", "seed": 1, "string": "casing", "target_cov": 0.03}
    described = well(casing(case, sections=sections), trajectory=SLANT, **site or {})
    return wellmargin.run_job(job | {"well": described, "phases": [phase]})


def factor_for(rate):
    """Two years at this rate fail with the chance of 2.5 deviations."""
    return {"factor": normal(SPARE / (2 * rate) / 1.5, SPARE / (2 * rate) / 7.5)}


def de_waard_1995():
    plain = 3.71 + 0.00417 * 60 - 0.5 * np.log10(CO2)
    reaction = 10 ** (4.93 - 1119 / 333.15 + 0.58 * np.log10(CO2) - 0.34 * (5 - plain))
    return 1 / (1 / reaction + (0.0254 * (OD - 2 * WALL)) ** 0.2 / (2.45 * CO2 * 3**0.8))


HOT_CO2 = 2 * 10 ** (100 * (0.0031 - 1.4 / 393.15))
# From 20 °C at the top to 140 °C at the shoe, so the peak at 80 °C is half way along the hole.
WARMING = {"surface": "20 degC", "gradient": f"{120 / 1_524} K/m"}
AT_80 = 9.949 * 1.2183 * (2 * 10 ** (100 * (0.0031 - 1.4 / 353.15))) ** 0.62


@pytest.mark.parametrize(
    ("degradation", "rate"),
    [
        (NORSOK, 10.695 * 1.1088 * CO2**0.62),
        (NORSOK | {"temperature": WARMING}, AT_80),
        (SWEET | {"model": "de-waard-1995", "ph": 5, "speed": "3 m/s"}, de_waard_1995()),
        (
            SWEET | {"model": "de-waard-1991", "temperature": "120 degC", "scale": True},
            10 ** (5.8 - 6.7 + 690 / 393.15) * HOT_CO2**0.07,
        ),
    ],
)
def test_a_life_ends_where_the_rate_is_greatest(degradation, rate):
    assert_estimates(life(degradation | factor_for(rate)), stats.norm.sf(2.5))


def test_the_reservoir_gives_the_gas_and_an_operation_the_temperature():
    flow = {"name": "flow", "type": "production", "rate": "90000 bbl/d", "duration": "1 yr"}
    flow |= {"fluid": {"density": 8.3, "heat_capacity": "4100 J/(kg K)"}, "inlet_temperature": 140}
    reservoir = {"depth": 10_000, "ph": 4, "gas": {"gravity": 0.7, "co2": 0.02}}
    own = {key: NORSOK[key] for key in ("type", "pressure", "wall_shear")}
    own |= {"temperature": {"operation": "flow"}} | factor_for(10.695 * 1.1088 * CO2**0.62)
    result = life(own, {"reservoir": reservoir, "operations": [flow]})
    assert_estimates(result, stats.norm.sf(2.5))
    assert not warns(result, "loads nothing")


def test_what_lies_outside_a_model_is_named():
    result = life(NORSOK | {"temperature": "170 degC", "co2": 0.3, "ph": 3}, grade="L80 13Cr")
    for words in (
        "temperature reaches 170",
        "fugacity reaches",
        "pH reaches 3",
        "alloy",
        "certain",
    ):
        assert warns(result, words), words


@pytest.mark.parametrize(
    ("degradation", "field"),
    [
        (SWEET | {"ph": 4}, "wall_shear"),
        (SWEET | {"wall_shear": "19 Pa"}, "ph"),
        (NORSOK | {"wall_shear": 19}, "wall_shear"),
        (NORSOK | {"scale": True}, "scale"),
        (NORSOK | {"co2": None}, "co2"),
        (SWEET | {"model": "de-waard-1991", "ph": 4}, "ph"),
    ],
)
def test_a_field_that_is_lacking_or_unused_is_refused(degradation, field):
    assert refusal(life, degradation)["pointer"] == f"/phases/0/degradation/0/{field}"
