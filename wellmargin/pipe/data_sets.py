"""The named manufacturing data sets.

All trace to ISO/TR 10400 annex F. The ensemble is second-hand; the others are as reprinted in
tables 16, 29 and 30 of Bjørndal 2018. The ensemble's scatter of each strength model is in that
model's record.
"""

from wellmargin.pipe.statistics import DataSet, Family, Scatter

_Pair = tuple[float, float]

# Grade: yield bias, its COV cold and hot straightened, tensile bias, its COV.
_ENSEMBLE_STEELS = {
    "H40": (1.35, 0.0595, 0.0595, 1.10, 0.025),
    "J55": (1.23, 0.0719, 0.0719, 1.384, 0.0488),
    "K55": (1.23, 0.0719, 0.0719, 1.104, 0.0347),
    "L80": (1.10, 0.0529, 0.0422, 1.085, 0.0333),
    "N80": (1.21, 0.0511, 0.0405, 1.158, 0.0547),
    "C90": (1.08, 0.0511, 0.0404, 1.116, 0.017),
    "C95": (1.08, 0.0500, 0.0394, 1.111, 0.0287),
    "T95": (1.08, 0.0500, 0.0394, 1.102, 0.0102),
    "P110": (1.10, 0.0464, 0.0360, 1.113, 0.0509),
    "Q125": (1.10, 0.0432, 0.0329, 1.074, 0.0089),
}

# Their tensile COVs above are so small that sampled yield often exceeds tensile strength.
DOUBTFUL_TENSILE_SCATTER = ("C90", "T95", "Q125")

ENSEMBLE = DataSet(
    "iso-10400",
    "ISO/TR 10400 ensemble",
    {
        "od": Scatter(1.0059, 0.00181),
        "wall": Scatter(1.0069, 0.0259),
        "ovality": Scatter(0.217, 0.541, "weibull"),
        "eccentricity": Scatter(3.924, 0.661, "weibull"),
        "residual_stress/cold": Scatter(-0.237, 0.332),
        "residual_stress/hot": Scatter(-0.138, 0.507),
        **{
            key: scatter
            for grade, (bias, cold, hot, tensile, tensile_cov) in _ENSEMBLE_STEELS.items()
            for key, scatter in (
                (f"yield_strength/{grade}/cold", Scatter(bias, cold)),
                (f"yield_strength/{grade}/hot", Scatter(bias, hot)),
                (f"tensile_strength/{grade}", Scatter(tensile, tensile_cov)),
            )
        },
    },
)

# For a named grade that no data set has: the ensemble's least bias with its greatest COV.
ASSUMED = DataSet(
    "assumed",
    "The least favourable figures of the ensemble's grades",
    {"yield_strength": Scatter(1.08, 0.0719), "tensile_strength": Scatter(1.074, 0.0547)},
)

_APB_THESIS = DataSet(
    "apb-thesis",
    "Bjørndal 2018, table 16",
    {
        "od": Scatter(1.0058, 0.00125),
        "wall": Scatter(1.0058, 0.0264),
        "yield_strength/L80": Scatter(1.119, 0.0387),
        "yield_strength/C90": Scatter(1.062, 0.0325),
        "yield_strength/T95": Scatter(1.066, 0.0315),
        "yield_strength/P110": Scatter(1.147, 0.0373),
        "model/api": Scatter(1.158, 0.066),
    },
    caution="is for reproducing Bjørndal 2018: its API model factor was measured on high-collapse "
    "pipe, and that work's own table 30 gives it a COV of 0.086, not 0.066",
)

_KEYS: tuple[tuple[str, Family], ...] = (
    ("od", "normal"),
    ("wall", "normal"),
    ("ovality", "weibull"),
    ("eccentricity", "weibull"),
    ("residual_stress/cold", "normal"),
    ("residual_stress/hot", "normal"),
    ("model/klever_tamano", "normal"),
    ("model/tamano", "normal"),
)
# Mean and COV for each key above. Model accuracies are those for ordinary API pipe.
# fmt: off
_SURVEYS: dict[str, tuple[_Pair | None, ...]] = {
    "api-1981": ((1.0048, .00118), (1.0054, .0194), (.197, .613), (5.471, .566), (-.209, .195),
                 None, (1.030, .102), (1.035, .085)),
    "api-1982": ((1.0077, .00184), (1.0099, .0307), (.525, .558), (8.828, .463)),
    "api-1982-welded": ((1.0098, .00233), (1.0011, .0285), (.492, .556), (5.114, .605)),
    "api-1985": (None, None, (.298, .573), (7.927, .482), (-.243, .278), None, (.989, .044),
                 (1.004, .051)),
    "api-1985-welded": (None, None, (.603, .395), (4.534, .706)),
    "api-1987": ((1.0058, .00125), (1.0058, .0264), (.345, .588), (5.769, .479), None,
                 (-.123, .632)),
    "japanese-rr-1987": ((1.0048, .00120), (1.0176, .0225), (.239, .433), (5.204, .291)),
    "mannesmann-1983": ((1.0017, .00276), (1.0350, .0289), (.424, .550), (11.43, .374), None,
                        None, (.956, .055), (.988, .064)),
    "nippon-1977-87": ((1.0035, .00206), (.9957, .0231), (.166, .675), (4.883, .447),
                       (-.269, .288), None, (.982, .057), (1.003, .069)),
    "vallourec-1987-98": ((1.0055, .00149), (1.0110, .0240), (.198, .593), (6.496, .411)),
    "nippon-1988-2000": ((1.0035, .00175), (.9997, .0244), (.184, .727), (4.928, .428),
                         (-.239, .440), None, (1.004, .093), (1.019, .104)),
    "manufacturer-ae04": ((1.0058, .00195), (1.0125, .0137), (.182, .658), (3.342, .501)),
    "manufacturer-cg37": ((1.0090, .00241), (1.0276, .0133), (.534, .425), (1.857, .485)),
    "manufacturer-da01": ((1.0065, .00132), (1.0082, .0320), (.313, .394), (1.390, .556)),
    "manufacturer-fd00": ((1.0071, .00189), (1.0068, .0217), (.241, .338), (5.170, .317),
                          (-.211, .383), (-.142, .189), (1.000, .078), (1.017, .087)),
    "api-product": (*[None] * 6, (.997, .071), (1.010, .077)),
    "high-collapse-product": (*[None] * 6, (1.001, .064), (1.031, .076)),
}
# fmt: on

DATA_SETS = {
    data_set.name: data_set
    for data_set in (
        ENSEMBLE,
        _APB_THESIS,
        *(
            DataSet(
                name,
                "ISO/TR 10400 tables F.2 and F.4, by way of Bjørndal 2018, tables 29 and 30",
                {
                    key: Scatter(*pair, family)
                    for (key, family), pair in zip(_KEYS, pairs, strict=False)
                    if pair
                },
            )
            for name, pairs in _SURVEYS.items()
        ),
    )
}


def find_scatter(
    data_set: DataSet, key: str, grade: str | None, straightening: str
) -> tuple[Scatter, str] | None:
    """A scatter and the name of the data set it came from. The ensemble fills any gap."""
    for source in (data_set, ENSEMBLE, ASSUMED) if grade else (data_set, ENSEMBLE):
        if scatter := source.find(key, grade, straightening):
            return scatter, source.name
    return None
