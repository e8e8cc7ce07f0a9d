"""The columns that describe a pipe, under their usual headings."""

from wellmargin.importers.tables.headings import Field

_PIPE = "pipe casing csg tubing tbg body nominal nom"
_RATING = "strength rating resistance pressure min minimum api rated capacity load"
_JOINT = "joint jt connection conn coupling cplg thread"
_BURST = "burst burstpressure burstrating internalyield internalyieldpressure internalpressure miyp"
_COLLAPSE = "collapse collapsepressure collapserating externalpressure"
_WEAR = "wear wallloss metalloss worn penetration pitdepth"
_REMAINING = "remainingwall wallremaining residualwall remaining"
_AS_FOUND = "wall thickness casing measured estimated predicted allowance mean average avg depth"


def either_order(firsts: str, seconds: str) -> str:
    """Return each word of one list joined to each of the other, both ways round."""
    pairs = [(first, second) for first in firsts.split() for second in seconds.split()]
    return " ".join(name for first, second in pairs for name in (first + second, second + first))


OD = Field(
    "od",
    "od outerdiameter outsidediameter externaldiameter diameter diam dia size",
    ("diameter",),
    f"{_PIPE} outer outside external",
    others=f"{_JOINT} hole bit drift inner inside internal id",
    vague="size",
)
WALL = Field("wall", "wall wallthickness thickness t wt thk", ("wall",), _PIPE, others="min max")
YIELD_NAMES = "yieldstrength yield yieldstress ys fy yp"
TENSILE_NAMES = "tensilestrength tensile ultimatetensilestrength uts ultimate fu ts"
_STRENGTH = "min minimum specified nominal material steel strength stress point"
PIPE_FIELDS = (
    OD,
    Field(
        "inner_diameter",
        "insidediameter innerdiameter internaldiameter id bore",
        ("diameter",),
        f"{_PIPE} diameter diam dia inside inner",
        others=f"{_JOINT} drift",
    ),
    Field(
        "weight",
        "weight nominalweight wt linearweight weightperfoot mass ppf wpf linearmass",
        ("weight",),
        f"{_PIPE} linear unit tc coupled threaded and withcouplings",
        others="mud total cement plainend pe",
        by_unit=True,
    ),
    Field(
        "wall_tolerance",
        "walltolerance minwall minimumwall remainingbodywall rbw",
        ("percent",),
        "thickness",
        doubt="check",
    ),
    WALL,
    Field("wear", _WEAR, ("percent",), _AS_FOUND, others="factor rate", preferred="max maximum"),
    Field("wear_depth", _WEAR, ("wall",), _AS_FOUND, others="factor rate", preferred="max maximum"),
    Field("remaining_wall", _REMAINING, ("percent",), _AS_FOUND, "life", preferred="min minimum"),
    Field("remaining_thickness", _REMAINING, ("wall",), _AS_FOUND, "life", preferred="min minimum"),
    Field(
        "yield_strength", f"{YIELD_NAMES} smys", ("stress",), _STRENGTH, others="internal body max"
    ),
    Field("tensile_strength", f"{TENSILE_NAMES} smts", ("stress",), _STRENGTH, others=_JOINT),
    Field(
        "drift",
        "drift driftdiameter",
        ("diameter",),
        "diameter diam dia id api standard",
        preferred="special alternate",
    ),
    Field(
        "coupling_od",
        "couplingod connectionod cplgod connod couplingdiameter couplingoutsidediameter",
        ("diameter",),
        "regular",
    ),
    Field(
        "body_yield",
        "bodyyield pipebody body pipeyield yield",
        ("force",),
        f"{_RATING} {_PIPE} yield tensile tension",
        doubt="check",
    ),
    Field(
        "tension",
        "jointstrength jointyield connectionstrength connectionyield tension tensile "
        "tensilerating axial",
        ("force",),
        f"{_RATING} {_JOINT} yield",
        vague="tensile axial",
        doubt="ask",
    ),
    Field(
        "efficiency",
        "jointefficiency efficiency eff",
        ("percent",),
        f"{_JOINT} tension tensile axial",
        others=f"compression compressive {_BURST} {_COLLAPSE}",
        doubt="ask",
    ),
    Field("compression", "compression compressive", ("force",), f"{_RATING} {_JOINT} yield"),
    Field(
        "connection_burst",
        f"{either_order(_JOINT, _BURST)} leakresistance",
        ("pressure",),
        f"{_RATING} yield",
    ),
    Field(
        "connection_collapse",
        either_order(_JOINT, _COLLAPSE),
        ("pressure",),
        _RATING,
    ),
    Field("burst", "burst internalyield miyp", ("pressure",), f"{_RATING} {_PIPE}", doubt="check"),
    Field("collapse", "collapse", ("pressure",), f"{_RATING} {_PIPE}", doubt="check"),
    *(
        Field(f"{mode}_efficiency", names, ("percent",), f"{_RATING} {_JOINT} efficiency eff yield")
        for mode, names in (
            ("compression", "compression compressive compeff compefficiency"),
            ("burst", _BURST),
            ("collapse", _COLLAPSE),
        )
    ),
    Field(
        "grade",
        "grade steelgrade steel material",
        harmless=f"{_PIPE} api name",
        vague="steel material",
    ),
    Field(
        "connection",
        "connection conn thread coupling connections threads endfinish",
        harmless="type name top end api",
        others="od id strength burst collapse yield torque length diameter",
    ),
)
