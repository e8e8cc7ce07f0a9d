"""Nothing that a file says against its pipe is lost."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

import wellmargin
from tests.builders import rating, refusal
from tests.well_files import read, reasons

PITS = [["Depth (ft)", "Max penetration"], [100, 0.05], [140, 0.45]]
# API's tables give this pipe a wall of 0.408 in, 676 klbf, 8,160 psi burst and 7,030 psi collapse.
PIPE, L80 = "OD (in),Weight (lb/ft),Grade", "7,29,L80"


def xlsx(number_format, heading="Max penetration"):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        book.add_worksheet("Notes").write(0, 0, 0.5, book.add_format({"num_format": "0%"}))
        sheet, style = book.add_worksheet("Log"), book.add_format({"num_format": number_format})
        sheet.write_row(2, 26, ["Depth (ft)", heading])
        for row, (depth, pit) in enumerate(PITS[1:], 3):
            sheet.write(row, 26, depth)
            sheet.write(row, 27, pit, style)
        sheet.write_blank(9, 40, None, style)
    return content.getvalue()


def xls():
    sheet = (book := xlwt.Workbook()).add_sheet("Log")
    for row, (depth, pit) in enumerate(PITS, 1):
        sheet.write(row, 1, depth)
        sheet.write(row, 2, pit, xlwt.easyxf(num_format_str="0.0%"))
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods():
    def cell(value, kind):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}">'

    rows = "".join(
        '<table:table-row><table:table-cell table:number-columns-repeated="2"/>'
        f"{cell(depth, 'float')}</table:table-cell>{cell(pit, 'percentage')}</table:table-cell>"
        "</table:table-row>"
        for depth, pit in PITS
    )
    blank = '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f'<a><table:table table:name="Log">{blank}{rows}</table:table></a>'
        )
    return content.getvalue()


def least_walls(content, **options):
    answer = read("wall-log", content, units="field", nominal_wall=0.4, **options)
    return [reading["least_wall"] for reading in answer["readings"]]


@pytest.mark.parametrize(
    "content",
    [xlsx(9), xlsx("0.0%", "Max penetration (%)"), xlsx("[Red]0 %;-0 %"), xls(), ods()],
    ids=["built in", "under a unit", "custom", "xls", "ods"],
)
def test_a_cell_that_is_shown_as_a_percentage_is_that_many_percent(content):
    assert least_walls(content) == pytest.approx([0.38, 0.22])


@pytest.mark.parametrize(
    "content",
    [
        xlsx('0.00"%"', "Max penetration (%)"),
        "Depth (ft),Max penetration (%)|100,0.05|140,0.45",
        "Depth (ft),Max penetration|100,0.05|140,0.45",
    ],
    ids=["a sign that is only printed", "text", "no unit"],
)
def test_percentages_that_may_be_fractions_are_asked_about(content):
    assert refusal(least_walls, content)["pointer"] == "/query/share_unit"
    assert least_walls(content, share_unit="fraction") == pytest.approx([0.38, 0.22])
    assert least_walls(content, share_unit="percent") == pytest.approx([0.3998, 0.3982])


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("casing", "OD (in),Shoe (m),Wear (%)|7,900,0.3"),
        ("casing", "OD (in),Shoe (m),Wear|7,900,3"),
        ("casing", "OD (in),Shoe (m),Wear (%)|9.625,500,20%|7,900,0.3"),
        ("pipes", f"{PIPE},Min wall (%)|{L80},0.8"),
        ("measurements", "Ovality (%)|0.002|0.003"),
        ("measurements", "Eccentricity (%)|0.04|0.06"),
        ("measurements", "Residual stress (%)|-0.14|-0.2"),
    ],
)
def test_every_importer_asks_so(kind, content):
    assert refusal(read, kind, content)["pointer"] == "/query/share_unit"


def test_a_wells_workbook_reads_percentages_by_what_each_field_holds():
    pipe = {"od": 7, "weight": 29, "grade": "L80", "ovality": 0.2}
    string = {
        "name": "A",
        "type": "casing",
        "sections": [{"bottom": 900, "pipe": pipe, "wear": 0.3}],
    }
    document = {"units": "field", "well": {"strings": [string]}}
    book = openpyxl.load_workbook(io.BytesIO(wellmargin.well_workbook(document)))
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value in (0.2, 0.3)]
    for cell in cells:
        cell.value, cell.number_format = {0.2: 0.002, 0.3: 0.3}[cell.value], "0.0%"
    book.save(edited := io.BytesIO())
    assert len(cells) == 2
    assert read("well", edited.getvalue(), units="field")["document"] == document


@pytest.mark.parametrize(
    "mean", ["Mean ID (in),6.2", "Mean wall (in),0.4", "Metal loss (%),0", "IRAV (in),3.1"]
)
@pytest.mark.parametrize(
    "pit",
    [
        "Max penetration (%),50",
        "Pit depth (in),0.2",
        "Min remaining wall (%),50",
        "Max ID (in),6.6",
        "Min wall (in),0.2",
    ],
)
def test_the_deepest_pit_is_kept_beside_any_mean(mean, pit):
    headings, cells = (",".join(pair) for pair in zip(mean.split(","), pit.split(","), strict=True))
    content = f"MD (ft),{headings}|100,{cells}"
    (reading,) = read("wall-log", content, units="field", od=7, nominal_wall=0.4)["readings"]
    assert (reading["wall"], reading["least_wall"]) == pytest.approx((0.4, 0.2))


def test_a_depth_with_no_reading_of_its_pit_is_pointed_out():
    answer = read("wall-log", "MD (m),Mean wall (mm),Min wall (mm)|100,10,9|101,10,n/a")
    assert any(text.startswith("Row 3: it has only a mean") for text in answer["warnings"])


def test_a_pit_that_needs_the_nominal_wall_asks_for_it():
    content = "MD (m),Mean wall (mm),Max penetration (%)|100,10,50"
    assert refusal(read, "wall-log", content)["pointer"] == "/query/nominal_wall"


@pytest.mark.parametrize(
    ("headings", "cells", "ratings"),
    [
        ("Tension efficiency (%),Compression efficiency (%)", "60,40", (0.6 * 676e3, 0.4 * 676e3)),
        ("Joint strength (klbf),Efficiency (%),Compression (%)", "500,50,30", (338e3, 202.8e3)),
        ("Tension (klbf),Compressive rating (klbf)", "400,250", (400e3, 250e3)),
    ],
)
def test_a_connections_axial_ratings(headings, cells, ratings):
    answer = read("pipes", f"{PIPE},Connection,{headings}|{L80},Flush,{cells}", units="field")
    connection = answer["pipes"][0]["connection"]
    assert (connection["tension"], connection["compression"]) == pytest.approx(ratings, rel=1e-3)


@pytest.mark.parametrize(
    ("headings", "cells", "mode", "psi"),
    [
        ("Connection internal yield (psi)", "6100", "burst", 6_100),
        ("Internal yield pressure - coupling (psi)", "6100", "burst", 6_100),
        ("Conn. external pressure rating (psi)", "5000", "collapse", 5_000),
        ("Internal pressure efficiency (%)", "80", "burst", 0.8 * 8_160),
        ("Collapse efficiency (%)", "70", "collapse", 0.7 * 7_030),
        ("Connection burst (psi),Burst (psi)", "7000,6000", "burst", 6_000),
        ("Burst (psi)", "6000 psi", "burst", 6_000),
    ],
)
def test_a_connections_pressure_ratings(headings, cells, mode, psi):
    answer = read("pipes", f"{PIPE},Connection,{headings}|{L80},Flush,{cells}", units="field")
    assert answer["pipes"][0]["connection"][mode] == pytest.approx(psi, rel=1e-3)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Wear (%)", "25"),
        ("Wall loss", "25%"),
        ("Remaining wall (%)", "75"),
        ("Wear (in)", "0.102"),
        ("Remaining wall (in)", "0.306"),
        ("Wear (%),Remaining wall (%)", "10,75"),
        ("Mean wear (%),Max wear (%)", "10,25"),
    ],
)
def test_wall_that_is_lost_weakens_a_string_and_a_pipe_in_stock(headings, cells):
    content = f"{PIPE},Shoe (ft),{headings}|{L80},900,{cells}"
    (section,) = read("casing", content, units="field")["strings"][0]["sections"]
    assert section["wear"] == pytest.approx(0.25)
    found = rating(read("pipes", content, units="field")["pipes"][0])
    assert (found["burst"], found["drift"]) == pytest.approx((0.75 * 8_160, 6.059), rel=1e-3)


def test_a_listed_rating_does_not_hide_wear():
    answer = read("pipes", f"{PIPE},Burst (psi),Wear (%)|{L80},7500,50", units="field")
    assert rating(answer["pipes"][0])["burst"] == pytest.approx(8_160 / 2, rel=1e-3)


TABLES = {
    "pipes": (PIPE, L80),
    "casing": (f"{PIPE},Shoe (m)", f"{L80},900"),
    "wall-log": ("MD (m),Min wall (mm)", "900,9"),
    "measurements": ("Wall (mm)", "9"),
}


@pytest.mark.parametrize("kind", TABLES)
def test_numbers_that_are_left_out_are_named_unless_they_are_known_to_be_harmless(kind):
    headings, cells = TABLES[kind]
    more = "Verschleiss,Derating factor,Crack depth (mm),,Length (m),Heat no,Supplier"
    answer = read(kind, f"{headings},{more}|{cells},30,0.8,<2,7,12,4411,mill")
    (found,) = (said for said in answer["diagnostics"] if said["code"] == "weakening_left_out")
    assert found["severity"] == "critical" and (warning := found["text"]) in answer["warnings"]
    assert "'Verschleiss', 'Derating factor', 'Crack depth (mm)', 'column " in warning
    assert not any(word in warning for word in ("Length", "Heat", "Supplier"))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"{PIPE},Shoe (m),Collapse (psi),Collapse (psi)|{L80},900,7030,5000", "Collapse (psi)"),
        (f"{PIPE},Shoe (m),Collapse (psi)|{L80},900,<5000", "could not be read"),
        ("OD (in),Shoe (m),Collapse (psi)|7,900,5000", "could not be compared"),
    ],
)
def test_a_rating_that_cannot_be_used_is_pointed_out(content, said):
    assert any(said in text for text in read("casing", content)["warnings"])


@pytest.mark.parametrize("cell", ["<12", "> 12", "~12", "ca. 12", "12 (est)", "under 12", "12-18"])
@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("failures", "Well,Age (months),Status|A,{},failed|B,66,failed"),
        ("failures", "Age (months)|{}|66"),
        ("failures", "Age (months),Note|{},leak|66,leak"),
        ("measurements", "Joint,Wall (mm)|1,{}|2,12|3,12.2"),
        ("temperatures", "TVD (m),Temperature (degC)|{0},{0}|900,40|1800,70"),
        ("temperatures", "TVD (m)   Temperature (degC)|5         {} by hand|900       40"),
    ],
)
def test_a_row_with_a_rough_number_is_a_bad_row_and_no_remark(kind, content, cell):
    assert refusal(read, kind, content.format(cell))["pointer"] == "/rows/2"


def test_a_record_with_no_age_is_a_bad_row_but_a_remark_with_a_size_is_not():
    content = "Well,Age (months),Status|A,66,failed|B,unknown,failed"
    assert refusal(read, "failures", content)["pointer"] == "/rows/3"
    answer = read("survey", "MD (m),Inc,Azi|0,0,0|9 5/8 in casing shoe,,|500,0,0")
    assert reasons(answer) == {3: "text, not data"}


def test_a_weight_that_is_not_in_the_catalogue_gives_a_thin_wall_and_says_so():
    # Its maker gives 13¾ in 58.2 lb/ft a wall of 0.407 in.
    answer = read("pipes", f"{PIPE}|13.75,58.2,P110", units="field")
    assert 0.38 < rating(answer["pipes"][0])["wall"] < 0.407
    assert "derived from the weight" in answer["warnings"][0]
    fault = refusal(read, "pipes", f"{PIPE}|9.625,4.7,P110")
    assert (
        fault["detail"] == "row 2: Weight (lb/ft) is '4.7', not that of any pipe of this diameter"
    )
