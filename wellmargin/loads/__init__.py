"""Load cases, one module for each family. A new type is registered by joining this union."""

from typing import Annotated

from pydantic import Field

from wellmargin.loads import axial, buildup, burst, collapse, custom

AnyLoadCase = Annotated[
    burst.GasKick
    | burst.TubingLeak
    | burst.PressureTest
    | burst.GreenCementTest
    | burst.Injection
    | collapse.Cementing
    | collapse.Evacuation
    | collapse.LostReturns
    | collapse.SustainedCasingPressure
    | collapse.Overburden
    | buildup.AnnularPressureBuildup
    | axial.Running
    | axial.Overpull
    | axial.Thermal
    | custom.Custom,
    Field(discriminator="type"),
]
