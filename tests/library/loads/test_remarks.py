"""What each load case refuses or points out, word for word, and that a sound one says nothing."""

import pytest

from tests.builders import profile, refusal, survey
from tests.slanted import (
    CASING,
    FLUID,
    FULL,
    HOT,
    INTERMEDIATE,
    KICK,
    LINER,
    TIEBACK,
    TIED,
    TUBING,
    UPPER,
    WATER,
    head,
    loaded,
    remarks,
    string,
)

TEST = {"type": "pressure_test", "surface_pressure": 900, "outside": WATER}
LEAK = {"type": "tubing_leak", "reservoir_depth": 26_000, "reservoir_pressure": 9_000}
LEAK |= {"fluid_density": 2, "packer_depth": 18_800, "packer_fluid_density": 10}
LOSS = {"type": "lost_returns", "density": 14, "loss_depth": 24_000, "outside": WATER}
HELD = {"type": "sustained_casing_pressure"}
SOURCE = HELD | {"reservoir_depth": 19_000, "reservoir_gradient": 14}
SALT = {"type": "overburden", "overburden_gradient": 19, "outside": WATER}
PUMP = {"type": "injection", "surface_pressure": 500, "density": 9, "outside": WATER}
SEALED = {"fluid": FLUID | {"thermal_expansion": "1e-5 1/degF"}}
TWO = HOT | {"annuli": [SEALED, SEALED], "outside": WATER}
HANGING = {key: value for key, value in TUBING.items() if key != "packer"}
FLOATING = [INTERMEDIATE, UPPER, TIEBACK | {"installation": {"mud": 12}}]
LAPPED = [CASING, string("liner", "liner", 19_000, 26_000, (7, 29), 19_800)]
SEALS = (
    "its floating seals are taken as a closed end, which leaves out the piston force on the "
    "seal_bore and the buckling that it causes; the true compression can be several times greater"
    ", so give packer, seal_bore and seal_travel"
)
AT_HANGER = "the annulus of this liner ends at its hanger, not at the wellhead"
NO_SALT = "no part of the string lies between top and bottom"


def about_the_case(strings, name, case, **changes):
    found = remarks(loaded(strings, name, case, **changes))
    return [text for text in found if not text.startswith("uncemented pipe")]


@pytest.mark.parametrize(
    ("strings", "name", "case", "remark"),
    [
        (FULL, "casing", KICK | {"reservoir_depth": 24_000}, None),
        (
            FULL,
            "tubing",
            KICK | {"reservoir_depth": 24_000},
            "this string is open to no shoe above the reservoir, so no fracture pressure limits "
            "the kick, which is gas to surface",
        ),
        (FULL, "tubing", LEAK, None),
        ([CASING], "casing", LEAK | {"outside": WATER}, None),
        ([CASING, HANGING], "tubing", LEAK, None),
        (FULL, "tubing", LEAK | {"packer_depth": 18_801}, None),
        (
            FULL,
            "tubing",
            LEAK | {"packer_depth": 18_802},
            "packer_depth is not the depth of the tubing's packer",
        ),
        (
            FULL,
            "tubing",
            LEAK | {"outside": WATER},
            "a leak loads tubing from outside, so the shut-in pressure is put on top of `outside`, "
            "which replaces packer_fluid_density; for burst, use a pressure_test",
        ),
        (FULL, "tubing", PUMP | {"temperature": 60}, None),
        (FULL, "tubing", PUMP, "no temperature is given, so the tension from cooling is left out"),
        (FULL, "tubing", TEST | {"axial": "free"}, SEALS),
        (FLOATING, "tieback", TEST, SEALS),
        (TIED, "tieback", TEST | {"axial": "free"}, None),
        ([HANGING], "tubing", TEST, None),
        (FULL, "casing", LOSS | {"loss_gradient": 13.9}, None),
        (
            FULL,
            "casing",
            LOSS | {"loss_gradient": 14},
            "the loss zone's pressure exceeds the mud's, so the level does not fall",
        ),
        (FULL, "casing", HELD | {"surface_pressure": 0}, None),
        (
            FULL,
            "liner",
            HELD | {"surface_pressure": head(12, 19_400) + 1e-4},
            f"{AT_HANGER}, so surface_pressure is taken as the pressure at the hanger",
        ),
        (FULL, "tubing", SOURCE, None),
        (
            FULL,
            "tubing",
            SOURCE | {"fracture_gradient": 13},
            "the annulus is open to no shoe, so fracture_gradient is not used",
        ),
        (FULL, "liner", SALT | {"top": 19_000, "bottom": 19_500}, None),
        (FULL, "liner", SALT | {"top": 19_000, "bottom": 19_400}, NO_SALT),
        (FULL, "liner", SALT | {"top": 26_000, "bottom": 27_000}, NO_SALT),
        (FULL, "casing", {"type": "thermal", "temperature": 150, "outside": WATER}, None),
        (
            [HANGING],
            "tubing",
            {"type": "thermal", "temperature": 150, "outside": WATER},
            "the string is not held at both ends, so heating gives no force",
        ),
        (FULL, "casing", {"type": "custom"}, None),
        (FULL, "tubing", {"type": "custom", "inside": WATER}, None),
        (FULL, "casing", {"type": "custom", "inside": WATER, "outside": WATER}, None),
        (
            FULL,
            "casing",
            {"type": "custom", "inside": WATER},
            "the outside pressure is as installed, which credits cement slurry against burst "
            "although it has set; give outside",
        ),
        (FULL, "casing", TWO, None),
        (FULL, "liner", TWO, None),
        (FULL, "tubing", HOT | {"annuli": [SEALED | {"initial_pressure": 90}]}, None),
        (FULL, "casing", HOT | {"annuli": [SEALED], "outside": WATER}, None),
        (
            [CASING, LINER | {"installation": {"mud": 12}}],
            "liner",
            HOT | {"annuli": [SEALED], "outside": WATER},
            None,
        ),
        (
            LAPPED,
            "liner",
            HOT | {"annuli": [SEALED], "outside": WATER},
            "the fluid trapped behind this string is not among the annuli, so its buildup is left "
            "out; list it with `behind`",
        ),
        (
            [CASING, HANGING],
            "tubing",
            HOT | {"annuli": [SEALED]},
            "the annulus is taken as trapped, although no packer closes it",
        ),
        (
            FULL,
            "casing",
            HOT | {"annuli": [SEALED, SEALED]},
            "in the cement the backup is the annulus's fluid; give outside if it may be less",
        ),
        (
            FULL,
            "tubing",
            TWO | {"annuli": [SEALED | {"initial_pressure": 90}]},
            None,
        ),
        (
            FULL,
            "casing",
            TWO | {"annuli": [SEALED, {"fluid": FLUID}]},
            "the annulus outside is open to the shoe of 'intermediate', which this buildup would "
            "fracture, so it may not be there as backup against burst; "
            'check the condition "open_shoe" too',
        ),
    ],
)
def test_a_remark(strings, name, case, remark):
    assert about_the_case(strings, name, case) == ([remark] if remark else [])


def test_a_kick_without_a_fracture_pressure_says_so():
    kick = KICK | {"reservoir_depth": 24_000}
    assert about_the_case(FULL, "casing", kick, fracture_pressure=None) == [
        "no fracture pressure is given, so the kick is gas to surface"
    ]


def test_buildup_does_not_need_the_fracture_pressure():
    short = [{"depth": 0, "density": 30}, {"depth": 900, "density": 30}]
    for fracture in (None, short):
        assert about_the_case(FULL, "casing", TWO, fracture_pressure=fracture) == []


@pytest.mark.parametrize(("bottom", "lean", "drags"), [(900, 11, 0), (1_100, 11, 1), (1_100, 9, 0)])
def test_drag_is_pointed_out_where_the_string_reaches_a_lean(bottom, lean, drags):
    path = survey((0, 0, 0), (1_000, 0, 0), (2_000, lean, 0), (3_000, 50, 0))
    own = string("casing", "casing", 0, bottom, (9.625, 47))
    found = about_the_case([own], "casing", {"type": "overpull", "force": 1}, trajectory=path)
    assert found == ["the hole is deviated, and without friction_factor there is no drag"] * drags


def test_a_well_without_a_temperature_is_at_room_temperature():
    result = loaded(FULL, "casing", TEST, temperature=None)
    assert "the well has no temperature, so the pipe is taken at 70 degF" in remarks(result)
    assert profile(result)["temperature"] == pytest.approx(70)


def not_both(first, second):
    return second, f"give {first} or {second}, not both"


FROM_PORES = "give this or its gradient, or the well's pore_pressure"


@pytest.mark.parametrize(
    ("case", "field", "cause"),
    [
        (
            {"type": "evacuation"},
            "outside",
            "this type of load case needs it: cement is no backup once it has set",
        ),
        (
            {"type": "cementing", "axial": "fixed"},
            "axial",
            "the string is not yet anchored in this load case",
        ),
        (LEAK | {"reservoir_gradient": 9}, *not_both("reservoir_pressure", "reservoir_gradient")),
        (LEAK | {"reservoir_pressure": None}, "reservoir_pressure", FROM_PORES),
        (LOSS, "loss_pressure", FROM_PORES),
        (
            LOSS | {"loss_pressure": 1, "loss_gradient": 9},
            *not_both("loss_pressure", "loss_gradient"),
        ),
        (
            {"type": "evacuation", "density": 9, "outside": WATER},
            "fluid_level",
            "density is that of the fluid below it",
        ),
        (HELD, "surface_pressure", "give one of surface_pressure, reservoir_depth"),
        (HELD | {"reservoir_depth": 900}, "reservoir_pressure", FROM_PORES),
        (SOURCE | {"reservoir_pressure": 1}, *not_both("reservoir_pressure", "reservoir_gradient")),
        *(
            (HELD | {"surface_pressure": 1, field: 9}, *not_both("surface_pressure", field))
            for field in ("reservoir_pressure", "reservoir_gradient", "fracture_gradient")
        ),
        (
            SOURCE | {"outside": WATER, "annulus_density": 9},
            "annulus_density",
            "give this or outside, not both",
        ),
        (
            HELD | {"surface_pressure": 800},
            "surface_pressure",
            f"{AT_HANGER}, and this is less than the fluid's own pressure there; give the pressure "
            "at the hanger, or reservoir_depth",
        ),
        (SALT | {"top": 900, "bottom": 900}, "bottom", "must be below top"),
        (HOT, "annulus_fluid", "give one of annulus_fluid, annuli"),
        (
            TWO | {"wellhead_temperature": None},
            "wellhead_temperature",
            "give this, heat_loss or temperature",
        ),
        (
            TWO | {"heat_loss": {"heat_capacity": 0.5}},
            *not_both("wellhead_temperature", "heat_loss"),
        ),
        (TEST | {"outside": {"type": "pore_pressure"}}, "outside", "the well has no pore_pressure"),
        (
            TEST | {"density": [{"bottom": md, "density": 9} for md in (900, 900, 800)]},
            "density/2/bottom",
            "is above the layer before it",
        ),
    ],
)
def test_a_refusal(case, field, cause):
    assert refusal(loaded, FULL, "liner", case) == {
        "pointer": f"/well/strings/0/load_cases/0/{field}",
        "detail": cause,
    }


MIX_WATER = TEST | {"density": 9, "outside": {"type": "mud_over_mix_water", "mix_water": 8.4}}
NO_CEMENT = "needs a string with installation.top_of_cement"


@pytest.mark.parametrize(
    ("installation", "case", "field", "cause"),
    [
        (
            {"mud": 9},
            {"type": "cementing"},
            "installation/cement",
            "a cementing load case needs it",
        ),
        (None, TEST, "installation", "a load case of this string depends on it"),
        (None, MIX_WATER, "load_cases/0/outside", NO_CEMENT),
        ({"mud": 9}, MIX_WATER, "load_cases/0/outside", NO_CEMENT),
    ],
)
def test_a_case_that_needs_more_of_the_installation_is_refused(installation, case, field, cause):
    fault = refusal(loaded, [CASING | {"installation": installation}], "casing", case)
    assert fault == {"pointer": f"/well/strings/0/{field}", "detail": cause}


def test_a_change_of_temperature_needs_the_temperature_before():
    hot = TEST | {"temperature": 200}
    for case, cause in (
        (hot, "thermal force needs the temperature before"),
        (TWO, "a change of temperature needs the undisturbed one"),
    ):
        fault = refusal(loaded, FULL, "casing", case, temperature=None)
        assert fault == {"pointer": "/well/temperature", "detail": cause}
    known = CASING | {"installation": CASING["installation"] | {"temperature": 90}}
    for own, case in ((known, hot), (CASING, hot | {"axial": "free"})):
        found = profile(loaded([own], "casing", case, temperature=None))
        assert found["temperature"] == pytest.approx(200)
