"""Each warning appears when its cause does, and only then."""

import pytest

from tests.builders import casing, check, column, pipe, survey

PULL = {"type": "overpull", "force": 50_000}


def said(words, *strings, **changes):
    return [text for text in check(*strings, **changes)["warnings"] if words in text]


def inner(hole, mud=12, **own):
    sections = [{"bottom": 14_000, "pipe": pipe(**{"od": 7, "weight": 29} | own)}]
    return casing(
        PULL, name="inner", sections=sections, hole_diameter=hole, installation={"mud": mud}
    )


def test_a_bit_must_pass_the_drift_above_it():
    # The drift of 9 5/8 in 47 lb/ft is 8.525 in.
    assert not said("drift", casing(PULL), inner(8.5))
    assert said("a bit of 8.75 in cannot pass the drift of 'casing'", casing(PULL), inner(8.75))


def test_a_coupling_as_now_made_must_pass_too():
    outer = casing(PULL, sections=[{"bottom": 10_000, "pipe": pipe(drift=7.8)}])
    assert said("now made at 7.875 in", outer, inner(7.75, connection="BTC"))
    assert not said("now made", outer, inner(7.75, connection="BTC", coupling_od=7.656))


@pytest.mark.parametrize(
    ("mud", "expected"),
    [
        (10.9, ["inner: at 14000 ft its mud does not hold the pore pressure."]),
        (11, []),
        (14, []),
        (14.1, ["inner: at 10000 ft its mud exceeds the fracture pressure."]),
    ],
)
def test_mud_must_lie_in_the_window_of_its_own_open_hole(mud, expected):
    def table(*rows):
        return [{"depth": depth, "density": density} for depth, density in rows]

    window = {
        "pore_pressure": table((0, 9), (9_000, 9), (14_000, 11)),
        # It stops short of the shoe, which is no reason to refuse the check.
        "fracture_pressure": table((0, 10), (10_000, 14), (13_000, 17)),
        "trajectory": survey((0, 50, 0), (14_000, 50, 0)),
    }
    found = said("inner: at", casing(PULL), inner(8.5, mud), **window)
    assert [text.replace(",", "") for text in found] == expected


def test_wet_cement_may_fracture_the_shoe():
    # 8,000 ft of 12 ppg and 2,000 ft of 16 ppg weigh as much as 12.8 ppg.
    assert said("wet cement exceeds", casing(PULL), fracture_pressure=column(12.7))
    assert not said("exceeds", casing(PULL), fracture_pressure=column(12.9))


def test_pipe_without_a_connection_is_pointed_out_once():
    (text,) = said("no connection", casing(PULL), inner(8.5))
    assert text.startswith("casing; inner:")
    assert not said("no connection", inner(8.5, connection="BTC"))


@pytest.mark.parametrize(("temperature", "yields"), [(400, False), (520, True)])
def test_yield_in_compression_leaves_residual_tension(temperature, yields):
    # E·α is 207 psi/degF, so 80,000 psi takes a rise of 386 degF from about 60.
    hot = casing(
        {"type": "custom", "temperature": temperature}, sections=[{"bottom": 1_000, "pipe": pipe()}]
    )
    hot["installation"] = {"mud": 9, "cement": 12, "top_of_cement": 0}
    assert bool(said("residual", hot)) == yields


def test_inputs_that_can_have_no_effect_are_pointed_out():
    salt = {"type": "overburden", "top": 11_000, "bottom": 12_000, "overburden_gradient": 20}
    cemented = {"mud": 12, "cement": 14, "top_of_cement": 0}
    assert said("no part of the string", casing(salt | {"outside": column(12)}))
    assert said("landing_force", casing(PULL, landing_force=1e5, installation=cemented))


def test_a_sound_well_has_notes_on_its_models_and_no_warning():
    salt = {"type": "overburden", "top": 3_000, "bottom": 4_000, "overburden_gradient": 20}
    sections = [{"bottom": 10_000, "pipe": pipe(connection="BTC")}]
    result = check(
        casing(PULL, salt | {"outside": column(12)}, sections=sections, hole_diameter=12.25)
    )
    assert result["warnings"] == []
    assert all(words in " ".join(result["notes"]) for words in ("Uneven loading", "API TR 5C3"))
