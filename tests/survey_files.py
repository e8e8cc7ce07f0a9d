"""One directional survey, and ways to write it as a file."""

import io
import math

import openpyxl
import xlwt

ROWS = [(0, 0, 0), (1000.5, 0, 45), (1500.5, 30, 45), (2500.5, 30, 45)]
TVD = 1000.5 + 500 / math.radians(30) * 0.5 + 1000 * math.cos(math.radians(30))


def text(header="MD (m),Inc,Azi", separator=",", number=str, before="", after="", between="\n"):
    return (
        before
        + between.join([header, *(separator.join(map(number, row)) for row in ROWS)])
        + "\n"
        + after
    )


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("survey")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    book.save(data := io.BytesIO())
    return data.getvalue()


SHEET = [["Well A-1"], [], ["MD", "Inc", "Azi"], ["m", "deg", "deg"], *ROWS]
