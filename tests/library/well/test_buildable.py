"""Wells that cannot be built, and wells that may not be what was meant."""

import pytest

from tests.builders import pipe, refusal, well
from tests.slanted import (
    CASING,
    FULL,
    INTERMEDIATE,
    LINER,
    SCAB,
    SLANT,
    TIEBACK,
    TIED,
    TUBING,
    UPPER,
    string,
)
from wellmargin.design.documents import CheckRequest
from wellmargin.documents.results import remarks
from wellmargin.quantities.units import Units
from wellmargin.well.buildable import unconnected_warnings

HANGING = string("tubing", "tubing", 0, 19_000, (4.5, 12.6))
SEVEN = string("seven", "casing", 0, 26_000, (7, 29))
CEMENT = {"mud": 12, "cement": 16}
BOTH = "give both cement and top_of_cement, or neither"
ON_STRING = "must lie between the string's top and bottom"
ANOTHER = "must name another casing or liner of this well"


def parsed(*strings):
    described = well(*strings, trajectory=SLANT)
    return CheckRequest.parse({"units": "field", "design_factors": {}, "well": described})


def of(own, *sections):
    return own | {"sections": [{"bottom": md, "pipe": each} for md, each in sections]}


@pytest.mark.parametrize(
    ("strings", "field", "cause"),
    [
        (
            [of(CASING, (900, pipe()), (900.02, pipe()))],
            "sections/1/bottom",
            "overlaps what is above it: it must be deeper than 900 ft",
        ),
        (
            [of(CASING, (32_002, pipe()))],
            "sections/0/bottom",
            "is past the end of the survey at 32000 ft",
        ),
        (
            [CASING | {"installation": CEMENT | {"top_of_cement": 20_000}}],
            "installation/top_of_cement",
            "must be above the string's shoe",
        ),
        ([CASING | {"installation": CEMENT}], "installation/top_of_cement", BOTH),
        ([CASING | {"installation": {"mud": 9, "top_of_cement": 0}}], "installation/cement", BOTH),
        ([HANGING | {"packer": 0}], "packer", ON_STRING),
        ([HANGING | {"packer": 19_000.1}], "packer", ON_STRING),
        ([CASING | {"packer": 900}], "packer", "a cemented string is anchored by its cement"),
        (
            [HANGING | {"landing_force": 9}],
            "landing_force",
            "needs a packer or cement to pull against",
        ),
        *(
            (
                [of(CASING, (9, pipe(od=7, weight=29)), (2e4, last)) | {"hole_diameter": hole}],
                "hole_diameter",
                "the pipe cannot pass through a hole this small",
            )
            for last, hole in ((pipe(), 9.625), (pipe(connection="BTC"), 10.6))
        ),
        ([LINER | {"top": None}], "top", "a liner needs the depth of its hanger"),
        (
            [SEVEN | {"hung_in": "casing"}, CASING],
            "hung_in",
            "only a liner hangs in another string",
        ),
        *(
            ([LINER | {"hung_in": name}, TUBING], "hung_in", ANOTHER)
            for name in ("casing", "liner", "tubing")
        ),
        *(
            (
                [LINER | {"hung_in": "upper liner", "top": top}, UPPER],
                "top",
                "the liner must start inside 'upper liner'",
            )
            for top in (11_399.9, 20_000.1)
        ),
        (
            [of(SEVEN, (900, pipe(od=8.625, weight=36)), (26_000, pipe(od=7, weight=29))), CASING],
            "sections/0/pipe",
            "at 8.625 in it cannot pass through 'casing', whose drift is 8.52475 in",
        ),
        (
            [string("deep", "liner", 19_400, 26_000, (8.625, 36)), CASING],
            "sections/0/pipe",
            "at 8.625 in it cannot pass through 'casing', whose drift is 8.52475 in",
        ),
        (
            [string("wide", "tubing", 0, 900, (9.625, 47)), SEVEN],
            "sections/0/pipe",
            "at 9.625 in it cannot pass through 'seven', whose drift is 6.059 in",
        ),
        (
            [string("deep", "casing", 0, 29_000, (9.625, 47)), SEVEN],
            "sections/0/pipe",
            "at 9.625 in it cannot pass through 'seven', whose drift is 6.059 in",
        ),
        (
            [string("back", "tieback", 0, 900, (8.625, 36)), CASING],
            "sections/0/pipe",
            "at 8.625 in it cannot pass through 'casing', whose drift is 8.52475 in",
        ),
        (
            [of(LINER, (26_000, pipe(od=8.4, weight=None, wall=0.4))), TIEBACK, INTERMEDIATE],
            "sections/0/pipe",
            "at 8.4 in it cannot pass through 'tieback', whose drift is 8.37875 in",
        ),
        (
            [SEVEN, SCAB, CASING],
            "sections/0/pipe",
            "at 7 in it cannot pass through 'scab', whose drift is 6.75 in",
        ),
        (
            [string("patch", "liner", 900, 990, (8.625, 36)), CASING],
            "sections/0/pipe",
            "at 8.625 in it cannot pass through 'casing', whose drift is 8.52475 in",
        ),
    ],
)
def test_a_refusal(strings, field, cause):
    assert refusal(parsed, *strings) == {"pointer": f"/well/strings/0/{field}", "detail": cause}


def test_two_strings_of_one_name_are_refused():
    assert refusal(parsed, CASING, LINER | {"name": "casing"})["pointer"] == "/well/strings/1/name"


WIDE_TOP = of(CASING, (900, pipe(od=13.375, weight=72)), (20_000, pipe()))
COUPLED = of(SEVEN, (26_000, pipe(od=7, weight=29, connection="BTC")))


@pytest.mark.parametrize(
    ("strings", "doubt"),
    [
        (FULL, None),
        (TIED, None),
        ([of(CASING, (32_001, pipe())), HANGING | {"packer": 19_000.02}], None),
        ([CASING | {"landing_force": 9}, TUBING, TUBING | {"name": "second"}], None),
        ([UPPER, LINER | {"hung_in": "upper liner", "top": 20_000.02}], None),
        ([UPPER, LINER | {"hung_in": "upper liner", "top": 11_399.98}], None),
        ([WIDE_TOP, string("short", "tubing", 0, 900, (10.75, 51))], None),
        ([CASING, string("same", "casing", 0, 20_000.1, (7, 29))], None),
        ([CASING, string("same", "casing", 0, 19_999.95, (7, 29))], None),
        ([CASING, COUPLED], None),
        ([LINER], None),
        (
            [of(CASING, (20_000, pipe(drift=7.8))), COUPLED],
            "seven: its coupling is now made at 7.875 in, which cannot pass the drift of 'casing', "
            "7.8 in; give coupling_od",
        ),
        (
            [INTERMEDIATE, CASING, LINER | {"top": 11_000, "hung_in": "intermediate"}],
            "liner: it is taken to hang in 'casing', which lies between it and 'intermediate'",
        ),
        (
            [INTERMEDIATE, UPPER | {"type": "casing"}],
            "upper liner: it starts deep inside 'intermediate', so it is taken to hang there, as a "
            "liner does",
        ),
        (
            [INTERMEDIATE, UPPER, LINER | {"top": 20_300}],
            "liner: it starts 300 ft below the shoe of 'upper liner', which so stays open",
        ),
        (
            [CASING, LINER | {"top": 20_300}],
            "liner: it starts 300 ft below the shoe of 'casing', which so stays open",
        ),
        (
            [INTERMEDIATE, TIEBACK],
            "tieback: no liner or casing of this well starts where this tieback ends",
        ),
        (
            [CASING, LINER | {"landing_force": 9}],
            "liner: it is cemented to its top, so landing_force has no free length to act on",
        ),
    ],
)
def test_a_doubt(strings, doubt):
    for order in (strings, strings[::-1]):
        assert [item.text for item in parsed(*order).binder.warnings] == (
            [f"{doubt}."] if doubt else []
        )


def test_pipe_without_a_connection_is_named_in_one_warning():
    half = of(CASING, (900, pipe(connection="BTC")), (20_000, pipe()))
    strings = parsed(INTERMEDIATE, half, COUPLED).well.strings
    assert unconnected_warnings(strings[2:]) == []
    assert remarks(unconnected_warnings(strings), Units("field"))["warnings"] == [
        "intermediate; casing: pipe with no connection is taken to be as strong as its body, which "
        "most threads are not."
    ]
