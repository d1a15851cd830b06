"""Laying out a table from the font's own measures, in a third of the time that WeasyPrint takes."""

import re
from functools import cached_property

import numpy as np

from reports.content.cells import Cell, Table
from reports.typesetting.fonts import beyond_the_main_font, width_em

# As in pdf.css: 178 mm of 7.5 pt type, with 1.2 mm on each side of a cell.
_EM_MM = 7.5 * 25.4 / 72
_LINE_EM, _PADDING_EM = 178 / _EM_MM, 1.2 / _EM_MM
_SLACK_EM, _LONGEST_WORD_EM = 0.15, 9.0
_SPACES = ("\u2003", " ", "\u200a")  # em, word and hair


def header_words(header: str) -> list[str]:
    """A unit is one word, and so is a number with its unit."""
    return re.findall(r"\([^()]*\)\S*|\d+ \w\b|\S+", header)


class Columns:
    def __init__(self, table: Table) -> None:
        self.table, self.to_the_right = table, [right for _header, right in table.columns]

    def _needs_em(self, column: int) -> tuple[float, float, float]:
        """What keeps numbers and words whole; each cell on one line; and the header too."""
        table, header = self.table, self.table.headers[column]
        first_total = len(table.rows) - table.total_rows
        cells = {(row[column], number >= first_total) for number, row in enumerate(table.rows)}
        whole, words, lines = (
            [width_em(word, bold=True) for word in header_words(header)],
            [0.0],
            [],
        )
        for cell, bold in cells:
            lines += [width_em(line, bold=bold) for line in cell.text.splitlines()]
            parts = words if cell.value is None else whole
            parts += [width_em(word, bold=bold) for word in cell.text.split()]
        least = max([*whole, min(max(words), _LONGEST_WORD_EM)])
        return least, max([least, *lines]), max([least, *lines, width_em(header, bold=True)])

    @cached_property
    def widths_em(self) -> list[float]:
        needs = [self._needs_em(column) for column in range(len(self.table.headers))]
        least, cells, headers = np.transpose(needs) + 2 * _PADDING_EM + _SLACK_EM
        low, high = (least, cells) if cells.sum() > _LINE_EM else (cells, headers)
        # Short texts get their one line first, and the long ones share what is left.
        ceilings = np.linspace(0, min(high.max(), _LINE_EM), 400)[:, None]
        options = np.maximum(low, np.minimum(high, ceilings))
        widths = options[max((options.sum(axis=1) <= _LINE_EM).sum() - 1, 0)]
        widths += max(_LINE_EM - widths.sum(), 0) / len(widths)
        return list((widths * _LINE_EM / widths.sum()).tolist())

    @property
    def widths_pct(self) -> list[float]:
        return [round(100 * width / _LINE_EM, 3) for width in self.widths_em]

    def as_one_line(self, row: list[Cell]) -> str | None:
        """The row with spaces that bring each text to its column; None if any must wrap.

        WeasyPrint takes a millisecond for a cell, however little it holds.
        """
        line, reached_em, column_em = "", 0.0, 0.0
        for cell, width, right in zip(row, self.widths_em, self.to_the_right, strict=True):
            room_em = width - 2 * _PADDING_EM - width_em(cell.text)
            if room_em < 0 or not cell.text.isprintable() or beyond_the_main_font(cell.text):
                return None
            for space in _SPACES:
                gap = space * int((column_em + room_em * right - reached_em) / width_em(space))
                line, reached_em = line + gap, reached_em + width_em(gap)
            line, reached_em = line + cell.text, reached_em + width_em(cell.text)
            column_em += width
        return line
