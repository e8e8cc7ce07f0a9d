"""One design out of Landmark's EDM export, in two passes: which designs exist, then its rows.

Known only second-hand, from other readers and from rows that have been quoted. The export is
flat: each element is a row of a table, and its attributes are the columns.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.importers.formats.layout import listed
from wellmargin.importers.formats.markup import stream
from wellmargin.importers.formats.remarks import full_name
from wellmargin.importers.questions import question

Record = dict[str, str]
Tables = dict[str, list[Record]]

# For each table of rows by depth: the table of its groups, and the column that joins the two.
GROUPS = {
    "CD_DEFINITIVE_SURVEY_STATION": ("CD_DEFINITIVE_SURVEY_HEADER", "def_survey_header_id"),
    "CD_PORE_PRESSURE": ("CD_PORE_PRESSURE_GROUP", "pore_pressure_group_id"),
    "CD_FRAC_GRADIENT": ("CD_FRAC_GRADIENT_GROUP", "frac_gradient_group_id"),
    "CD_TEMP_GRADIENT": ("CD_TEMP_GRADIENT_GROUP", "temp_gradient_group_id"),
}
_INDEX = {"CD_WELL", "CD_WELLBORE", "CD_DATUM", "CD_SCENARIO", "CD_GRADE"}
_OF_A_WELLBORE = {
    *("CD_CASE", "CD_ASSEMBLY", "CD_ASSEMBLY_COMP", "TU_LOAD_PROFILE", "TU_CUSTOM_LOAD_PROFILE"),
    *("TU_LOAD_HEADER", "TU_DLS_OVERRIDE", "CD_WEQP_PACKER"),
    *GROUPS,
    *(group for group, _ in GROUPS.values()),
}
# Only these columns are kept, and those that end in `_id`, so that memory follows what is used.
_COLUMNS = {
    *("name", "phase", "well_common_name", "wellbore_name", "water_depth", "is_offshore"),
    *("datum_elevation", "datum_name", "is_default", "md", "inclination", "azimuth", "tvd"),
    *("pore_pressure", "pore_pressure_emw", "frac_gradient_pressure", "frac_gradient_emw"),
    *("temperature", "string_type", "assembly_name", "assembly_size", "hole_size", "md_toc"),
    *("md_assembly_top", "md_assembly_base", "mud_density_shoe", "sect_type_code", "sequence_no"),
    *("md_top", "md_base", "length", "od_body", "id_body", "approximate_weight", "grade"),
    *("min_yield_stress", "ultimate_tensile_strength", "connection_name", "pipe_pressure_burst"),
    *("pressure_collapse", "axial_rating", "profile_name", "measured_depth", "internal_pressure"),
    *("external_pressure", "parameter_name", "parameter_value_num", "application_name"),
}
_MOST_RECORDS = 200_000


@dataclass
class Design:
    name: str
    well: Record
    datum: Record
    # Empty where the export has none for this wellbore.
    scenario: Record
    # The wellbore's rows, of all its designs, and the grades.
    tables: Tables
    # What the caller asked for, which without scenarios is a phase or a group's name.
    asked: str | None

    def rows(self, table: str) -> list[Record]:
        """The rows of this design's group."""
        groups, key = GROUPS[table]
        members = defaultdict(list)
        for row in self.tables[table]:
            members[row.get(key)].append(row)
        if self.scenario:
            return members[self.scenario.get(key, "")]
        usable = [each for each in self.tables[groups] if len(members[each.get(key)]) > 1]
        if len(usable) > 1:
            usable = [_one(usable, self.asked, "design", _phase_and_name)]
        return members[usable[0].get(key)] if usable else []


def read_design(
    file: IO[bytes], encoding: str | None, well: str | None, design: str | None
) -> Design:
    index = _collect(file, encoding, _INDEX, lambda _: True)
    wells = {each.get("well_id"): each for each in index["CD_WELL"]}

    def names(wellbore: Record) -> list[str]:
        own, whole = wellbore.get("wellbore_name", ""), wells.get(wellbore.get("well_id"), {})
        identity = wellbore.get("wellbore_id", "")
        return [full_name(whole.get("well_common_name"), own) or identity, own, identity]

    if not index["CD_WELLBORE"]:
        raise InputError("", "the EDM export has no CD_WELLBORE")
    wellbore = _one(index["CD_WELLBORE"], well, "well", names)
    identity = wellbore.get("wellbore_id", "")
    scenarios = [each for each in index["CD_SCENARIO"] if each.get("wellbore_id") == identity]
    scenario = _one(scenarios, design, "design", _phase_and_name) if scenarios else {}
    datums = [each for each in index["CD_DATUM"] if each.get("well_id") == wellbore.get("well_id")]
    own = [each for each in datums if each.get("datum_id", "") == scenario.get("datum_id")]
    usual = [each for each in datums if each.get("is_default") == "Y"]
    if len(datums := own or usual or datums) != 1:
        raise InputError("", "the EDM export does not say which CD_DATUM this wellbore has")
    tables = _collect(
        file, encoding, _OF_A_WELLBORE, lambda row: row.get("wellbore_id", identity) == identity
    )
    tables["CD_GRADE"] = index["CD_GRADE"]
    whole = wells.get(wellbore.get("well_id"), {})
    return Design(names(wellbore)[0], whole, datums[0], scenario, tables, design)


def _phase_and_name(record: Record) -> list[str]:
    name, phase = record.get("name", ""), record.get("phase", "")
    return [f"{name} ({phase})", name, phase, record.get("scenario_id", "")]


def _one(
    records: list[Record], asked: str | None, parameter: str, names: Callable[[Record], list[str]]
) -> Record:
    """`names` gives a record's fullest name first, and its identifier last."""
    fitting = records
    if asked:
        for rank in range(len(names(records[0]))):
            if fitting := [r for r in records if names(r)[rank].casefold() == asked.casefold()]:
                break
    if len(fitting) == 1:
        return fitting[0]
    full = [names(each)[0] for each in fitting or records]
    choices = [
        names(each)[-1] if full.count(name) > 1 and names(each)[-1] else name
        for name, each in zip(full[:200], fitting or records, strict=False)
    ]
    cause = (
        f"the export has several {parameter}s" if fitting else f"the export has no such {parameter}"
    )
    advice = f"set {parameter} to one of {listed(choices, 100)}"
    raise question(parameter, cause, advice, choices=choices)


def _collect(
    file: IO[bytes], encoding: str | None, wanted: set[str], keep: Callable[[Record], bool]
) -> Tables:
    tables: Tables = defaultdict(list)
    count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if name not in wanted:
            return
        row = {
            key: value.strip()[: limits.NAME_LENGTH]
            for written, value in attributes.items()
            if (key := written.lower()) in _COLUMNS or key.endswith("_id")
        }
        if keep(row):
            if (count := count + 1) > _MOST_RECORDS:
                raise InputError("", f"a wellbore of an EDM export may have {_MOST_RECORDS:,} rows")
            tables[name].append(row)

    stream(file, encoding, start)
    return tables
