"""The well that the reference draws its load cases and templates on."""

import wellmargin

DESCRIBED = (
    "a vertical gas well on land, with shoes at 80, 900, 2,400 and 3,300 m, a reservoir of "
    "1.40 sg at 3,250 m, and tubing on a packer at 3,150 m"
)
# Name: OD, weight, grade, bottom, mud and top of cement.
_STRINGS = {
    "conductor": ("20 in", "106.5 ppf", "K55", 80, "1.05 sg", 0),
    "surface": ("13 3/8 in", "68 ppf", "L80", 900, "1.10 sg", 0),
    "intermediate": ("9 5/8 in", "47 ppf", "L80", 2_400, "1.20 sg", 1_700),
    "production": ("7 in", "32 ppf", "P110", 3_300, "1.45 sg", 2_600),
    "tubing": ("3 1/2 in", "9.2 ppf", "L80", 3_200, "1.05 sg", None),
}
STRINGS = list(_STRINGS)


def _string(name, own):
    od, weight, grade, bottom, mud, cement_top = _STRINGS[name]
    pipe = {"od": od, "weight": weight, "grade": grade}
    string = {"name": name, "sections": [{"bottom": bottom, "pipe": pipe}], **own}
    if cement_top is None:
        return string | {"type": "tubing", "packer": 3_150, "installation": {"mud": mud}}
    cemented = {"mud": mud, "cement": "1.9 sg", "top_of_cement": cement_top}
    return string | {"type": "casing", "installation": cemented}


def _gradients(*rows):
    return [{"depth": depth, "density": f"{density} sg"} for depth, density in rows]


def checked(by_string, **more):
    """`by_string` has the further fields of any string, and `more` those of the well."""
    well = {
        "temperature": {"surface": 10, "gradient": 0.03},
        "pore_pressure": _gradients((0, 1.03), (2_400, 1.1), (3_250, 1.4), (3_300, 1.4)),
        "fracture_pressure": _gradients((0, 1.3), (900, 1.6), (3_300, 1.9)),
        "reservoir": {"depth": 3_250, "gas": {"gravity": 0.65}},
        "strings": [_string(name, by_string.get(name, {})) for name in STRINGS],
    }
    request = {"units": "metric", "output_units": {"density": "sg"}, "well": well | more}
    return wellmargin.check_design(request | {"design_factors": "norsok-d010"})
