"""A list with the register's own four columns is taken word for word, whatever else it has."""

import io

import openpyxl
import pytest

from calibration.models import Certificate
from calibration.services.equipment import import_equipment

HEADER = "kind,manufacturer,model,serial"


def imported(bench, content):
    file = bench.file("list", content if isinstance(content, bytes) else content.encode())
    return [
        (item.kind, item.manufacturer, item.model, item.serial_number, item.notes)
        for item in import_equipment(bench.quality, file)
    ]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Vendor,Brand", "Shop,Label"),
        ("Model No.,제조번호", "7,8"),
        ("Name,Description", "x,y"),
        ("Name,Name", "x,y"),
        ("Description", "long " * 60),
        ("Name,Certificate,Remarks,Comments", "#N/A,1.23457E+11,x,y"),
        ("Due", "2026-03"),
        ("Due", "2026-03-01"),
        ("Cal Date", "CBT"),
        ("Calibrated", "yes"),
        ("Cal Date,Last Cal", "2023-05-01,2024-05-01"),
        ("Cal Date,Due", "03/04/2024,03/04/2025"),
        ("Cal Date,Due,Expiry", "2024-05-01,2024-11-01,2030-01-01"),
        ("Cal Date,Interval", "2024-05-01,365"),
        ("Cal Date,Certificate", "2024-05-01," + "9" * 300),
    ],
    ids=lambda text: text[:25],
)
def test_further_columns_stop_nothing_and_doubtful_dates_draft_nothing(bench, headers, cells):
    text = f"{headers},{HEADER}\n{cells},probe,A,B,1"
    assert imported(bench, text) == [("probe", "A", "B", "1", "")]
    assert not Certificate.incomplete_drafts().exists()


@pytest.mark.parametrize("note", ["Spare", "#N/A"])
def test_notes_come_before_remarks(bench, note):
    assert imported(bench, f"{HEADER},remarks,notes\nprobe,A,B,1,x,{note}")[0][4] == note


@pytest.mark.parametrize("header", ["kind", "type"])
def test_a_stated_kind_comes_before_what_the_model_suggests(bench, header):
    rows = "analyser,A,DAKS-3.5,1,Kit\nNetworkAnalyzer,A,N,2,\nantenna,A,D835V2,3,Dipole"
    items = imported(bench, f"{header},manufacturer,model,serial,Description\n{rows}")
    assert [item[0] for item in items] == ["analyser", "analyser", "antenna"]


@pytest.mark.parametrize("names", ["A,B,N/A", "A,-,1", "A  Ltd,B  2,1  1", "A,B,SN"])
def test_names_are_kept_as_written(bench, names):
    assert imported(bench, f"{HEADER},Name\nholder,{names},Ours") == [
        ("holder", *names.split(","), "")
    ]


def test_an_item_registered_without_a_number_is_known_again_beside_its_twin(bench):
    imported(bench, f"{HEADER}\nholder,A,B,N/A")
    later = f"{HEADER},Due" + "\nholder,A,B,N/A,2026-03-01" * 2
    assert [item[3] for item in imported(bench, later)] == ["N/A", ""]


def test_another_sheet_with_looser_headers_is_passed_over(bench):
    book = openpyxl.Workbook()
    orders = book.create_sheet("Orders", 0)
    for sheet, text in ((orders, "Vendor,S/N|Shop,9"), (book["Sheet"], f"{HEADER}|probe,A,B,1")):
        for row in text.split("|"):
            sheet.append(row.split(","))
    book.save(stream := io.BytesIO())
    assert imported(bench, stream.getvalue()) == [("probe", "A", "B", "1", "")]
