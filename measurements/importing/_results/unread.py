"""The highest SAR in a table that is not read, such as one of repeated measurements."""

import re

from measurements.importing._results.blocks import Block
from measurements.importing._results.cells import converted, figure_in
from measurements.importing._results.columns import SheetColumn, is_of_checks
from measurements.importing._results.fields import unit_of, words_of

_OF_SAR = {"sar", "wkg", "mwkg", "oneg", "teng", "repeated", "repeat", "original"}
_NO_RESULT = re.compile(
    r"(?i)\bsum|[Σ∑+%]|total|ratio|splsr|limit|factor|drift|power|plot|freq|합산|합계|기준|비율"
)


def highest_w_kg(block: Block, columns: list[SheetColumn]) -> float | None:
    if is_of_checks(block, columns):
        return None
    values = []
    for column in columns:
        if not _OF_SAR & set(words_of(column.header)) or _NO_RESULT.search(column.header):
            continue
        for row in (row for row in block.body if not re.search("(?i)limit|기준", row.text)):
            figure = figure_in(row.own.get(column.index))
            if figure and re.fullmatch(r"\d{0,3}[.,]?\d+", figure.digits):
                unit = figure.unit or unit_of(column.header)
                values.append(converted("sar_1g", float(figure.digits.replace(",", ".")), unit))
    return max(filter(None, values), default=None)
