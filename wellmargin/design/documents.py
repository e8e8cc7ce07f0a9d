"""Requests and results of the synchronous routes: ratings and design checks."""

from typing import Annotated, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.request import PipeRequest
from wellmargin.documents.results import Answer, Column
from wellmargin.documents.well import Well
from wellmargin.loads.criteria import DesignFactors, Factors
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import WearShape
from wellmargin.pipe.models import Mode
from wellmargin.quantities.binding import Document
from wellmargin.quantities.quantity import (
    Force,
    Measure,
    PitLength,
    Pressure,
    Quantity,
    Temperature,
    Wear,
)
from wellmargin.templates.documents import TemplateResult
from wellmargin.well.conditions import AnnulusStateName


class Pit(Document):
    depth: Annotated[Quantity, Measure("wall", 0, 0.2)]
    length: PitLength | None = None
    """Along the pipe. Without it, any length."""


class RatingsRequest(PipeRequest):
    pipes: Annotated[list[Pipe], Field(min_length=1, max_length=limits.RATED_PIPES)]
    temperature: Temperature | None = None
    axial_force: Force | None = None
    """Real force, tension positive. Without it collapse sees none, and rupture capped ends."""
    internal_pressure: Pressure | None = None
    """The back-up pressure in collapse."""
    wear: Wear | None = None
    wear_shape: WearShape = "even"
    pit: Pit | None = None
    """It lowers `klever_stewart_rupture`, and no other rating."""


class Rating(TypedDict):
    """Pressures are differentials. `burst` and `collapse` include the connection's limit."""

    pipe: str
    od: float
    wall: float
    inner_diameter: float
    drift: float
    weight: float
    yield_strength: float
    tensile_strength: float | None
    collapse: float | None
    collapse_regime: str
    burst: float | None
    burst_limit: str
    """What sets `burst`: `body`, `coupling_yield`, `thread_leak` or a maker's `rating`."""
    body_burst: float | None
    thread_leak: float | None
    """The leak resistance of an API thread."""
    body_yield: float | None
    joint_strength: float | None
    axial: float | None
    tamano_collapse: float | None
    klever_tamano_collapse: float | None
    klever_tamano_design_collapse: float | None
    klever_stewart_rupture: float | None
    by_model: dict[Mode, dict[str, float | None]]
    """The body's `collapse` and `burst` strength, by the name of each strength model."""


class RatingsResult(Answer):
    ratings: list[Rating]


class CheckRequest(PipeRequest):
    well: Well
    design_factors: DesignFactors
    depth_step: Annotated[Quantity, Measure("depth", 0.01, 20_000, certain=True)] | None = None
    """The spacing between breaks; by default a fiftieth of each string."""
    allowable_wear: bool = False
    """Also find the greatest wear that still passes at each depth."""


class AnnulusResult(TypedDict):
    """What became of an annulus under a load case."""

    name: str
    """As in `volumes`."""
    inner_string: str
    state: AnnulusStateName
    pressure: float
    """At its top. With a disc that bursts, the greatest that it reaches."""


class Governing(TypedDict):
    """The point that comes nearest to its design factor."""

    load_case: str
    md: float
    tvd: float
    section: int
    load: float
    strength: float
    safety_factor: float
    design_factor: float
    utilisation: float | None
    """Design factor over safety factor; null where no strength is left."""
    model: str
    limited_by: str
    """`body` or `connection`."""
    limit: NotRequired[str]
    """`body`, or the connection's `tension`, `compression`, `coupling_yield`, `thread_leak`,
    `rating` or `envelope`."""
    annuli: NotRequired[list[AnnulusResult]]
    """The state of the annuli that gave it, if its load case has one."""
    passes: bool


class SealResult(TypedDict):
    """Lengths are in the unit of depth, with lengthening positive. The first four are what free
    seals would move from the installed state, before any `landing_force`."""

    piston: float
    ballooning: float
    thermal: float
    buckling: float | None
    """Null if pipe is pushed in a hole of unknown size; the rest then leave buckling out."""
    movement: float
    """Within the stops, and after landing, wellhead growth and plastic strain; zero if anchored."""
    packer_force: float
    """The string's pull on the packer, upward positive."""


class LoadCaseResult(TypedDict):
    name: str
    type: str
    survival: bool
    shoe: NotRequired[str | None]
    """The string whose shoe can relieve this load."""
    seal: NotRequired[SealResult | None]
    """For a landed string with a `seal_bore`."""
    hook_load: NotRequired[float | None]
    """For `running` and `overpull`: the effective force at the top with the shoe at its depth,
    without shock."""
    wellhead_growth: NotRequired[float | None]
    """Of a floating wellhead, upward positive."""
    annuli: NotRequired[list[AnnulusResult]]
    locks_up: NotRequired[bool]
    """Whether the string buckles into a helix and stops short of its depth, which fails the case.
    It then has no `hook_load`, and its forces are only a lower bound."""
    opens_disc: NotRequired[bool]
    """Whether it is too much for a burst disc in the string's wall, which fails the case."""
    passes: bool
    governing: dict[Mode, Governing | None]
    profile: dict[str, Column]
    """Columns over depth, top first. A depth at which something jumps appears twice."""


class Outline(TypedDict):
    """A closed curve of axial force and differential pressure, burst positive."""

    axial_force: Column
    differential_pressure: Column


class LoadPath(Outline):
    """Down the string, with bending added to the force; then back up, with it taken off."""

    load_case: str


class Envelope(TypedDict):
    """The limits of one section at room temperature, divided by the design factors."""

    von_mises: Outline
    api: Outline
    connection: Outline | None
    load_paths: list[LoadPath]


class SectionResult(TypedDict):
    pipe: str
    top: float
    bottom: float
    od: float
    wall: float
    envelope: Envelope


class SourSection(TypedDict):
    coldest: float | None
    """At rest or in any load case, where the H₂S reaches it; null if that is nowhere."""
    md: float | None
    rule: str
    suits: bool | None
    """Null if the screen cannot say."""


class SourService(TypedDict):
    h2s_partial_pressure: float
    """At the greatest pressure that the gas reaches."""
    region: int
    """Of ISO 15156-2, from 0 to 3. Without the reservoir's `ph`, sour gas is in 3."""
    exposure: str
    """`lasting`; or `kick`, which only warns."""
    passes: bool
    sections: list[SourSection]


class StringResult(TypedDict):
    name: str
    type: str
    hung_in: NotRequired[str | None]
    """The string that it hangs in, as the depths show."""
    lands_on: NotRequired[str | None]
    """For a tieback, the string that it continues into."""
    top_of_cement: float | None
    """Of the last stage."""
    cement_gap: NotRequired[list[float] | None]
    """With two stages, the collar and the first stage's top."""
    packer: float | None
    passes: bool | None
    """Null for a string without load cases. It is false too if `sour_service` fails."""
    governing: dict[Mode, Governing | None]
    """`connection` is there only if the string has an envelope, or that design factor."""
    sections: list[SectionResult]
    load_cases: list[LoadCaseResult]
    allowable_wear: NotRequired[dict[str, Column]]
    sour_service: NotRequired[SourService]
    """For a string that can meet H₂S."""


class VolumeWall(TypedDict):
    top: float
    bottom: float
    string: str | None
    """Null for open formation."""


class VolumeResult(TypedDict):
    """One connected body of fluid in the finished well."""

    name: str
    """`bore`; `annulus A` and so on at the wellhead; or `behind` a string that hangs deeper."""
    inner_string: str | None
    """The string that it lies just outside; null for the bore."""
    top: float
    bottom: float
    above: str
    """What closes it there: `wellhead` or `hanger`; or it is `open`."""
    below: str
    """`cement`, `packer` or `seal`; or it is `open`."""
    walls: list[VolumeWall]
    """What lies outside it, from the top down."""
    shoe: str | None
    """The string at whose shoe it is open to the formation."""


class OpenSectionResult(TypedDict):
    """Hole that stands open below a shoe. A figure is null if its mud or a table is lacking."""

    shoe: str
    """The string that it starts below."""
    drilled_for: str | None
    """Null for the well's `open_hole`."""
    top: float
    bottom: float
    hole_diameter: float
    drill_pipe_od: float
    mud: float | None
    """This and the next two are densities of a column from the datum."""
    greatest_pore: float | None
    least_fracture: float | None
    kick_tolerance: float | None
    """The greatest influx of gas that can be shut in and circulated out."""
    weak_point: float | None
    """The measured depth that a greater one would fracture."""
    source: float | None
    """The measured depth of the worst kick."""
    holds_full_column: bool | None
    """If true, no kick fractures it, and `kick_tolerance` is only what the open hole holds."""


class CheckResult(Answer):
    passes: bool
    design_factors: Factors
    sea_level: float | None
    """A measured depth; null onshore."""
    ground_level: float
    """The measured depth of the ground or the mudline."""
    strings: list[StringResult]
    volumes: NotRequired[list[VolumeResult]]
    """How the well was understood."""
    open_sections: NotRequired[list[OpenSectionResult]]
    """For a well with pore and fracture pressures."""
    templates: NotRequired[list[TemplateResult]]
    """Every load case that a template gave or left out."""
