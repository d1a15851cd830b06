import io
import re

import openpyxl
import pypdf


def pages_of(pdf):
    pages = pypdf.PdfReader(io.BytesIO(pdf)).pages
    return [re.sub(r"\s+", " ", page.extract_text()) for page in pages]


def book_of(report, **options):
    return openpyxl.load_workbook(io.BytesIO(report.workbook.read()), **options)


def cells_of(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
