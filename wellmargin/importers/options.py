"""What a caller can say about a file. Routes, the command line and Python share these."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from wellmargin.quantities.units import UnitSystem

Decimal = Literal["point", "comma"]
Datum = Literal["datum", "sea_level", "mudline", "ground"]
Reference = Literal["md", "tvd"]

_Unit = Annotated[
    str | None, Field(max_length=30, description="Needed where the file names no unit.")
]
_Quantity = Annotated[str | None, Field(max_length=40)]
_Name = Annotated[str | None, Field(max_length=200)]


class Options(BaseModel):
    """Those of every import. Others are kept, so that they can be pointed out."""

    model_config = ConfigDict(
        extra="allow", use_attribute_docstrings=True, coerce_numbers_to_str=True
    )

    sheet: _Name = None
    """Needed where several sheets, LAS sections or WITSML objects fit."""
    table: Annotated[int | None, Field(ge=1, le=10**6)] = None
    """Counted from 1. Needed where several tables fit, one below another."""
    encoding: Annotated[
        str | None,
        Field(pattern=r"^(utf|cp|iso|latin|windows|mac|koi|shift|euc|gb|big)[\w-]{0,16}$"),
    ] = None
    """Of text that is neither Unicode nor Western European."""
    decimal: Decimal | None = None
    """Needed where the numbers leave it in doubt."""
    column: Annotated[list[str], Field(max_length=40)] = []
    """`field:heading` or `field:position` names a column outright; `field:` says there is none."""
    bad_rows: Literal["refuse", "skip"] = "refuse"
    """With `skip`, rows that cannot be read are left out and listed."""
    share_unit: Literal["percent", "fraction"] | None = None
    """Needed where a share names no unit, or where no percentage is over 1: is 0.4 then 40 %?"""


class InUnits(Options):
    units: UnitSystem
    """The system of the answer, and of bare numbers among these parameters."""


class DepthOptions(InUnits):
    """For a table that runs down one well."""

    depth_unit: _Unit = None
    depth_datum: Datum | None = None
    """What the file's depths are counted from, where it does not say."""
    datum_elevation: _Quantity = None
    """The datum's height above sea level, or onshore above the ground, such as `25 m`."""
    water_depth: _Quantity = None
    """Needed for depths below the mudline."""
    ground_elevation: _Quantity = None
    """Onshore, the ground's height above sea level. Needed for depths below sea level."""
    well: _Name = None
    """Needed where the file holds several wells."""
    design: _Name = None
    """Needed where a wellbore of an EDM export has several designs."""


class SurveyOptions(DepthOptions):
    angle_unit: _Unit = None
    parent: _Name = None
    """For a sidetrack, the well in the same file that it leaves."""
    tie_in_tvd: _Quantity = None
    """For a sidetrack alone, the vertical depth of its first station."""


class ProfileOptions(DepthOptions):
    depth_reference: Reference | None = None
    """Needed where the file says only "depth"."""


class PressureOptions(ProfileOptions):
    pressure_unit: _Unit = None
    density_from: Literal["datum", "sea_level", "ground"] | None = None
    """The top of the column of an equivalent density. Needed where depths have another datum."""
    profile: Literal["pore", "fracture"] | None = None
    """Needed where a heading says only "pressure" or "density"."""


class DensityOptions(ProfileOptions):
    density_unit: _Unit = None


class TemperatureOptions(ProfileOptions):
    temperature_unit: _Unit = None


class SizeOptions(InUnits):
    diameter_unit: _Unit = None
    wall_unit: _Unit = None


class SteelOptions(SizeOptions):
    stress_unit: _Unit = None


class PipeOptions(SteelOptions):
    weight_unit: _Unit = None
    force_unit: _Unit = None


class InventoryOptions(PipeOptions):
    cost_per: Literal["m", "ft", "kg", "lb", "tonne", "short_ton"] | None = None
    """Needed where the file does not say what a price is for."""


class CasingOptions(PipeOptions, DensityOptions):
    pass


class WallLogOptions(SizeOptions, DepthOptions):
    od: _Quantity = None
    """The pipe's outer diameter. Needed for a caliper, which sees only the bore."""
    nominal_wall: _Quantity = None
    """Needed for a log of wall loss in percent. With it, each joint has its `wear`."""
    joint_length: _Quantity = None
    """For a log that does not number its joints; by default 40 ft."""
    string_top: _Quantity = None
    """The measured depth of the logged string's top. Samples above it are left out."""
    string_bottom: _Quantity = None
    """The measured depth of its shoe. Samples below it are left out."""


class FailureOptions(Options):
    time_unit: Literal["hours", "days", "weeks", "months", "years"] | None = None
    """Needed where the file names no unit."""
    flag_means: Literal["failed", "censored"] | None = None
    """What 1 or yes means in the status column, where its heading does not say."""


class WellOptions(CasingOptions, SurveyOptions, PressureOptions, TemperatureOptions):
    """Each applies to the files that leave it open."""


class FieldOptions(WellOptions):
    """Each applies to every well."""
