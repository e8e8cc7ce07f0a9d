"""Small files in the field's formats, and a short way to import one."""

import wellmargin
from tests.survey_files import ROWS


def read(kind, content, **options):
    """In a one-line table, `|` stands for the end of a row."""
    if isinstance(content, str):
        content = (content if "\n" in content else content.replace("|", "\n")).encode()
    return wellmargin.import_file(kind, content, **{"units": "metric"} | options)


def survey(content, **options):
    return read("survey", content, **options)


def stations(answer):
    return [tuple(station.values()) for station in answer["trajectory"]]


def reasons(answer):
    runs = answer["read"]["left_out_rows"]
    return {row: run["reason"] for run in runs for row in range(run["first"], run["last"] + 1)}


def las(curves, rows, well="", wrap="NO"):
    return (
        f"~Version\nVERS. 2.0 : version\nWRAP. {wrap} :\n~Well\nNULL. -111 :\nWELL. A-1 : name\n"
        f"{well}~Curve\n" + "".join(f"{each}\n" for each in curves) + f"~A\n{rows}\n"
    )


# Made up, in the Norwegian regulator's headings: scattered rows, a pilot hole and one bad well.
FIELD = """wlbName,wlbCasingType,wlbCasingDiameter,wlbCasingDepth,wlbLotMudDencity
1/1-1,SURF.COND.,20,900,1.5
1/1-2,SURF.COND.,20,850,0
1/1-1,PILOT HOLE,,950,0
1/1-3,INTERM.,13 3/8,2000,1.7
1/1-2,INTERM.,13 3/8,,0
1/1-1,LINER,7,3000,1.8
"""
LAS_3 = """~Version
VERS. 3.0 :
DLM . COMMA :
~Well
NULL. -999.25 :
~Tops_Definition
TOPT.M : top {F}
TOPN. : name {S}
~Tops | Tops_Definition
900,"Upper, sandy"
~Inclinometry_Definition
MD. M : measured depth {F}
AZIM.DEG : azimuth {F}
DEVI.DEG : deviation {F}
~Inclinometry | Inclinometry_Definition
""" + "".join(f"{md},{azimuth},{inclination}\n" for md, inclination, azimuth in ROWS)


def witsml_trajectory(rows=ROWS, name="A-1", angle="dega", more=""):
    listed = "".join(
        f'<trajectoryStation><md uom="m">{md}</md><incl uom="{angle}">{inclination}</incl>'
        f'<azi uom="{angle}">{azimuth}</azi></trajectoryStation>\n'
        for md, inclination, azimuth in rows
    )
    return f"<trajectory><nameWellbore>{name}</nameWellbore>{listed}{more}</trajectory>\n"


def witsml(*objects):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<trajectorys xmlns="http://www.witsml.org/schemas/1series">{"".join(objects)}</trajectorys>\n'
    )


def witsml_geometry(version, sections):
    """`sections` has the type, the top and the bottom in m, and the two diameters in inches."""
    one = (
        '<wbGeometrySection><typeHoleCasing>{}</typeHoleCasing><mdTop uom="m">{}</mdTop>'
        '<mdBottom uom="m">{}</mdBottom><tvdBottom uom="m">1</tvdBottom>'
        '<odSection uom="m">{}</odSection><idSection uom="m">{}</idSection></wbGeometrySection>\n'
    )
    two = (
        "<WellboreGeometrySection><TypeHoleCasing>{}</TypeHoleCasing><SectionMdInterval>"
        '<eml:MdTop uom="m">{}</eml:MdTop><eml:MdBase uom="m">{}</eml:MdBase></SectionMdInterval>'
        '<OdSection uom="m">{}</OdSection><IdSection uom="m">{}</IdSection>'
        "</WellboreGeometrySection>\n"
    )
    listed = "".join(
        (one if version == 1 else two).format(*each[:3], each[3] * 0.0254, each[4] * 0.0254)
        for each in sections
    )
    if version == 2:
        return f'<WellboreGeometry xmlns="urn:w" xmlns:eml="urn:e">{listed}</WellboreGeometry>\n'
    heights = '<gapAir uom="m">0</gapAir><depthWaterMean uom="m">80</depthWaterMean>'
    return witsml(f"<wbGeometry>{heights}{listed}</wbGeometry>")


def _row(table, **columns):
    return f"<{table} " + " ".join(f'{key}="{value}"' for key, value in columns.items()) + "/>\n"


def edm(padding=""):
    """Two wellbores, of which A-1 has two designs. Its rig floor is 100 ft above the sea."""
    own = {"well_id": "w", "wellbore_id": "b"}
    groups = {"def_survey_header_id": "s", "pore_pressure_group_id": "p"}
    groups |= {"frac_gradient_group_id": "f", "temp_gradient_group_id": "t"}
    pipe = {**own, "assembly_id": "a", "sect_type_code": "CAS", "od_body": 9.625}
    rows = [
        _row(
            "CD_GRADE",
            grade="ZQ-90",
            min_yield_stress=90e3 * 144,
            ultimate_tensile_strength=105e3 * 144,
        ),
        _row("CD_WELL", well_id="w", well_common_name="A-1", water_depth=300),
        _row("CD_WELLBORE", **own, wellbore_name="A-1"),
        _row("CD_WELLBORE", well_id="w", wellbore_id="c", wellbore_name="ST1"),
        _row("CD_DATUM", well_id="w", datum_id="old", datum_elevation=70, is_default="Y"),
        _row("CD_DATUM", well_id="w", datum_id="rig", datum_elevation=100, is_default="N"),
        _row(
            "CD_SCENARIO",
            **own,
            **groups,
            scenario_id="1",
            datum_id="rig",
            name="Final",
            phase="PLAN",
        ),
        _row("CD_SCENARIO", **own, scenario_id="2", name="Draft", phase="PROTOTYPE"),
        *(
            _row(
                "CD_DEFINITIVE_SURVEY_STATION",
                **own,
                **groups,
                md=md,
                inclination=0,
                azimuth=0,
                tvd=md,
            )
            for md in (9000, -100, 300)
        ),
        # 9 ppg from the rig floor is 0.4675 psi/ft.
        *(
            _row(
                "CD_PORE_PRESSURE",
                **own,
                **groups,
                tvd=tvd,
                pore_pressure=0.4675 * (tvd + 100),
                pore_pressure_emw=9,
            )
            for tvd in (300, 9000)
        ),
        _row("CD_PORE_PRESSURE", **own, pore_pressure_group_id="x", tvd=5000, pore_pressure=9999),
        *(
            _row("CD_FRAC_GRADIENT", **own, **groups, tvd=tvd, frac_gradient_pressure=0.8 * tvd)
            for tvd in (400, 9000)
        ),
        *(
            _row("CD_TEMP_GRADIENT", **own, **groups, tvd=tvd, temperature=f)
            for tvd, f in ((300, 40), (9000, 200))
        ),
        _row(
            "CD_CASE",
            **own,
            case_id="k",
            scenario_id="1",
            assembly_id="a",
            create_app_id="StressCheck",
        ),
        _row(
            "CD_CASE",
            **own,
            case_id="l",
            scenario_id="1",
            assembly_id="z",
            create_app_id="WELLPLAN",
        ),
        _row(
            "CD_ASSEMBLY",
            **own,
            assembly_id="z",
            string_type="Casing",
            assembly_size=7,
            md_assembly_base=100,
        ),
        _row(
            "CD_ASSEMBLY",
            **own,
            assembly_id="a",
            assembly_name="Production",
            string_type="Casing",
            md_assembly_top=300,
            md_assembly_base=8000,
            hole_size=12.25,
            mud_density_shoe=11,
        ),
        _row(
            "CD_ASSEMBLY_COMP",
            **pipe,
            md_base=8000,
            id_body=8.535,
            grade="ZQ-90",
            min_yield_stress=90e3,
        ),
        _row(
            "CD_ASSEMBLY_COMP",
            **pipe,
            md_base=3000,
            id_body=8.681,
            approximate_weight=47,
            grade="L-80",
        ),
        _row("TU_LOAD_PROFILE", **own, case_id="k", profile_name="BrstGasKickProfile"),
        *(
            _row(
                "TU_CUSTOM_LOAD_PROFILE",
                **own,
                case_id="k",
                profile_name="Squeeze",
                measured_depth=md,
                internal_pressure=3000 + md / 2,
                external_pressure=md / 2,
            )
            for md in (300, 8000)
        ),
    ]
    return f'<?xml version="1.0"?>\n<export>\n<TOPLEVEL/>\n{padding}{"".join(rows)}</export>\n'
