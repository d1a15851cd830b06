"""Damaged sheets give findings or a refusal, never an error or a number that is not one."""

import json
import random
from contextlib import suppress
from dataclasses import asdict

import pytest

from dosimetry.findings import Refusal, blocks
from measurements.importing.result_sheets import FIELD_LABELS, mapping_key, read_results
from tests.measurements.importing.sheets import as_text, as_workbook
from tests.measurements.importing.test_result_layouts import LAYOUTS

ODD_CELLS = [
    *("", "-", "0", "-1", "1e308", "1e-320", "9" * 400, "nan", "#REF!", "=A1", "0%", "1:0", "〃"),
    *("<0", "0 mW", "-100%", "٣", "²", "1/2/3", "1,2,3", "0/0", "Total", "Left", "n99", "10g"),
    *("%(row)s", "2026-02-30", "25:61", "Reported", "SAR", "(dBm)", "Head", "왼쪽", "x " * 500),
]


def damaged(chance):
    drawing = "\n".join(d.strip() for d, _rows in chance.sample(list(LAYOUTS.values()), 2))
    grid = [line.split("|") for line in drawing.splitlines()]
    for _ in range(chance.randint(1, 8)):
        row, other = chance.choice(grid), chance.choice(grid)
        place, cell = chance.randrange(len(row)), chance.choice([*ODD_CELLS, *other])
        row[place : place + chance.choice([1, 1, 1, 0, 3])] = [cell]
    if chance.random() < 0.3:
        grid.insert(chance.randrange(len(grid)), grid.pop(chance.randrange(len(grid))))
    drawing = "\n".join(map("|".join, grid))
    with suppress(KeyError, AttributeError):  # a merge with nothing beside it
        if chance.random() < 0.3:
            return as_workbook(drawing)
    return as_text(drawing, chance.choice(",;\t"))


def check(content, chance):
    with suppress(Refusal):
        found = read_results("damaged", content)
        headers = [column.header for block in found.columns for column in block.columns]
        answers = {mapping_key(h): chance.choice(list(FIELD_LABELS)) for h in headers[::7]}
        for each in (found, read_results("damaged", content, {"column": answers})):
            assert all(finding.message for finding in each.findings)
            for row in each.rows:
                json.dumps(asdict(row), allow_nan=False, default=str)
                assert all(finding.message for finding in row.findings)
                if not blocks(row.findings):
                    assert all((row.band, row.position, row.frequency_mhz))
                    assert row.reported_w_kg >= (row.sar_10g if row.sar_1g is None else row.sar_1g)


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_sheet_is_read_or_refused(seed):
    chance = random.Random(seed)
    for _ in range(15):
        check(damaged(chance), chance)
