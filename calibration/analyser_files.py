"""Reading a network analyser's sweep: Touchstone, or the CSV that analysers save."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils.translation import gettext_noop

from dosimetry.annex_j.sweeps import Sweep
from dosimetry.findings import Refusal, refusal
from dosimetry.scans import Floats
from records.tables import FREQUENCY_MHZ, in_file, sheets
from records.tables.numbers import NumberReader, looks_numeric

_OPTION_LINE = re.compile(
    r"^\s*#\s*([kmg]?hz\s+[syzgh]\b|[syzgh]\s+(ri|ma|db|[kmg]?hz)\b)", re.I | re.M
)
_PARTS = {
    "real": r"real|(?<![a-z])re(?![a-z])",
    "imaginary": r"imag|(?<![a-z])im(?![a-z])",
    "decibels": r"db|log ?mag",
    "magnitude": r"mag|lin",
    "radians": r"rad",
    "degrees": r"deg|phas|ang|°",
}


def read_sweep(name: str, content: bytes, parameter: str) -> Sweep:
    """`parameter` is S11 or S21."""
    with in_file(name):
        if sheets.is_workbook(content):
            return _from_table(
                (iter(rows) for rows in sheets.worksheets(content).values()), parameter
            )
        text = sheets.decode(content)
        if re.search(r"\.(s\d+p|ts)$", name, re.I) or _OPTION_LINE.search(text[:100_000]):
            return _from_touchstone(name, text, parameter)
        return _from_table(sheets.text_readings(content), parameter)


def _from_touchstone(name: str, text: str, parameter: str) -> Sweep:
    # Never `skrf.Network`, which first tries to unpickle what it is given.
    from skrf.io.touchstone import Touchstone

    stated = re.search(r"\[number of ports\]\s*(\d+)", text, re.I) or re.search(
        r"\.s(\d+)p$", name, re.I
    )
    first_row = re.search(r"^\s*[-+.\d][^!\n]*", text, re.M)
    ports = (
        int(stated[1][:6]) if stated else 1 if first_row and len(first_row[0].split()) == 3 else 2
    )
    if ports > 2:
        message = gettext_noop(
            "The file has %(ports)s ports. Save only the one or two that were used."
        )
        raise refusal("sweep.ports", "", message, ports=ports)
    if parameter == "S21" and ports < 2:
        raise _lacks(parameter)
    stream: Any = io.StringIO(text, newline=None)
    stream.name = f"sweep.s{ports}p"
    try:
        with warnings.catch_warnings(action="ignore"):
            hertz, matrices = Touchstone(stream).get_sparameter_arrays()
        values = matrices[:, int(parameter[1]) - 1, 0]
    except Exception as error:  # its parser raises whatever a bad line leads to
        message = gettext_noop("This is not a whole Touchstone file: %(problem)s")
        raise refusal("sweep.unreadable", "", message, problem=str(error)[:120]) from error
    return Sweep(np.asarray(hertz) / 1e6, np.asarray(values))


def _lacks(parameter: str) -> Refusal:
    text = gettext_noop(
        "The file lacks %(parameter)s as real and imaginary parts, or as magnitude and phase."
    )
    return refusal("sweep.no_parameter", "", text, parameter=parameter)


def _from_table(readings: Iterator[Iterator[sheets.Line]], parameter: str) -> Sweep:
    """Makers differ in the lines above the data, so the data is found first, by being numbers."""
    for lines in readings:
        rows = [(number, _trimmed(cells)) for number, cells in lines]
        numeric = [
            i
            for i, (_, cells) in enumerate(rows)
            if len(cells) >= 3 and all(map(looks_numeric, cells))
        ]
        if numeric:
            header = (
                [str(cell).casefold() for cell in rows[numeric[0] - 1][1]] if numeric[0] else []
            )
            last = numeric[-1]
            while last + 1 < len(rows) and looks_numeric(rows[last + 1][1][0]):
                last += 1  # a row that is cut short must be refused, not dropped
            return _sweep(header, _numbers(rows[numeric[0] : last + 1]), parameter)
    text = gettext_noop("No rows of a frequency and two values were found. Save Touchstone or CSV.")
    raise refusal("sweep.unreadable", "", text)


def _trimmed(cells: list[Any]) -> list[Any]:
    while cells[-1] == "":
        cells = cells[:-1]
    return cells


def _numbers(rows: list[sheets.Line]) -> Floats:
    reader, width = NumberReader(cell for _, cells in rows for cell in cells), len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            text = gettext_noop("Row %(row)s is not a row of the sweep. Save one whole trace.")
            raise refusal("sweep.unreadable", "", text, row=number)
    return np.array(
        [[reader.read(c, n, str(i)) for i, c in enumerate(cells, 1)] for n, cells in rows]
    )


def _sweep(header: list[str], table: Floats, parameter: str) -> Sweep:
    names = header if len(header) == table.shape[1] else [""] * table.shape[1]
    at = next((i for i, name in enumerate(names) if re.search("freq|stim|hz|주파수", name)), 0)
    if unit := re.search("[kmg]?hz", names[at]):
        frequencies_mhz = table[:, at] * FREQUENCY_MHZ[unit[0]]
    elif table[:, at].max() >= 1e6:
        frequencies_mhz = table[:, at] / 1e6
    else:
        raise refusal("sweep.unit", "", gettext_noop("Name the frequency's unit in its header."))

    others = [i for i in range(at + 1, len(names)) if "freq" not in names[i]]
    if any(re.search(r"s\d\d", names[i]) for i in others):
        others = [i for i in others if parameter.casefold() in names[i]]
    parts: dict[str, Floats] = {}
    for i in others:
        if kind := next((k for k, pattern in _PARTS.items() if re.search(pattern, names[i])), None):
            parts.setdefault(kind, table[:, i])
    unnamed = table[:, others]
    # Two nameless columns inside the unit circle, as Smith and polar formats are saved.
    if not parts and len(others) == 2 and abs(unnamed).max() <= 1.5 and unnamed[:, 1].any():
        parts = {"real": unnamed[:, 0], "imaginary": unnamed[:, 1]}
    if "decibels" in parts:
        parts["magnitude"] = 10 ** (parts["decibels"].clip(max=100) / 20)
    if "degrees" in parts:
        parts["radians"] = np.radians(parts["degrees"])
    if {"real", "imaginary"} <= parts.keys():
        return Sweep(frequencies_mhz, np.asarray(parts["real"] + 1j * parts["imaginary"], complex))
    if {"magnitude", "radians"} <= parts.keys():
        return Sweep(frequencies_mhz, parts["magnitude"] * np.exp(1j * parts["radians"]))
    raise _lacks(parameter)
