"""Workbooks of each kind, written from {sheet: rows}."""

import datetime as dt
import io

import openpyxl
import pandas as pd
import xlwt


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    return _saved(book.save)


def xls(sheets):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell, *[day] * isinstance(cell, dt.date))
    return _saved(book.save)


def ods(sheets):
    def write(file):
        with pd.ExcelWriter(file, engine="odf") as book:
            for name, rows in sheets.items():
                frame = pd.DataFrame(rows, dtype=object)
                frame.to_excel(book, sheet_name=name, header=False, index=False)

    return _saved(write)


def _saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()
