"""Regulators' headings, whose units are only in their documentation, as plain ones."""

from collections.abc import Sequence

# Each key is a heading's letters and digits, in lower case.
_NORWAY = {
    "wlbname": "Wellbore",
    "wlbwellborename": "Wellbore",
    "wlbcasingtype": "Casing type",
    "wlbcasingdiameter": "Casing diameter (in)",
    "wlbcasingdepth": "Casing depth (m MD)",
    "wlbholediameter": "Hole diameter (in)",
    "wlbholedepth": "Hole depth (m MD)",
    "wlblotmuddencity": "LOT (g/cm3)",
    "wlbformationtesttype": "Formation test type",
    "wlbmd": "MD (m)",
    "wlbmudweightatmd": "Mud weight (g/cm3)",
    "wlbkellybushelevation": "Kelly bushing elevation (m)",
    "wlbwaterdepth": "Water depth (m)",
    "wlbbottomholetemperature": "Bottom hole temperature (degC)",
    "wlbfinalverticaldepth": "Final vertical depth (m)",
}
# The Bureau of Safety and Environmental Enforcement's activity reports and surveys.
_US_OFFSHORE = {
    "csngintvtypecd": "Casing type",
    "csngholesize": "Hole size (in)",
    "csngsettingtopmd": "Top (ft MD)",
    "csngsettingbotmmd": "Shoe (ft MD)",
    "csngshoetestprss": "LOT/FIT (ppg)",
    "csnglinertestprss": "Test passed (psi)",
    "csngcementvol": "Slurry volume",
    "surveypointmd": "MD (ft)",
    "surveypointtvd": "TVD (ft)",
    "inclangdegval": "Inclination (deg)",
    "inclangminval": "Inclination minutes",
    "dirdegval": "Bearing (deg)",
    "dirminsval": "Bearing minutes",
    "wellnscode": "N/S",
    "wellewcode": "E/W",
}
KNOWN_HEADINGS = _NORWAY | _US_OFFSHORE
# Anyone may use these, so they have the regulator's units only beside its other headings.
_BESIDE_US_OFFSHORE = {"casingsize": "Casing size (in)", "casingweight": "Casing weight (lb/ft)"}


def spelt_out(headings: Sequence[str], plain_names: Sequence[str]) -> list[str]:
    """Return the headings, with the units that the table's other headings imply."""
    implied = {} if _US_OFFSHORE.keys().isdisjoint(plain_names) else _BESIDE_US_OFFSHORE
    return [implied.get(name, text) for name, text in zip(plain_names, headings, strict=True)]
