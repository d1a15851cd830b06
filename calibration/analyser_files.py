"""Reading a network analyser's sweep: Touchstone, or the CSV that analysers save."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext_noop

from dosimetry.annex_j.sweeps import Sweep
from dosimetry.findings import Refusal, refusal
from dosimetry.scans import Floats
from dosimetry.waves import Complexes
from records.tables import FREQUENCY_MHZ, in_file, sheets
from records.tables.numbers import NumberReader, looks_numeric

_OPTION_LINE = re.compile(
    r"^\s*#\s*([kmg]?hz\s+[syzgh]\b|[syzgh]\s+(ri|ma|db|[kmg]?hz)\b)", re.I | re.M
)
_FREQUENCY = re.compile("freq|stim|hz|주파수", re.I)
_FROM_THE_OTHER_PORT = {"S11": "S22", "S21": "S12"}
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
        while len(numeric) > 1 and _names_frequency(rows[numeric[0] + 1][1]):
            del numeric[0]  # a row of settings, above the header
        if numeric:
            first, last = numeric[0], numeric[-1]
            # A damaged row at either end must be refused, not dropped.
            while first and len(rows[first - 1][1]) > 1 and looks_numeric(rows[first - 1][1][0]):
                first -= 1
            while last + 1 < len(rows) and looks_numeric(rows[last + 1][1][0]):
                last += 1
            table = _numbers(rows[first : last + 1])
            return _sweep(_header(rows[:first], table.shape[1]), table, parameter)
    text = gettext_noop("No rows of a frequency and two values were found. Save Touchstone or CSV.")
    raise refusal("sweep.unreadable", "", text)


def _trimmed(cells: Sequence[Any]) -> Sequence[Any]:
    while cells[-1] == "":
        cells = cells[:-1]
    return cells[1:] if cells[0] in ("!", "#") and len(cells) > 1 else cells


def _names_frequency(cells: Sequence[Any]) -> bool:
    return any(_FREQUENCY.search(str(cell)) for cell in cells)


def _header(above: list[sheets.Line], width: int) -> list[str]:
    """The names may stand some lines above the data, and have their units in a line below."""
    fitting = [cells for _, cells in above[-10:] if len(cells) == width]
    named = [i for i, cells in enumerate(fitting) if _names_frequency(cells)]
    if not named:
        lines = [cells for _, cells in above[-1:] if len(cells) == width]
    else:
        is_units = (
            len(named) > 1 and str(fitting[named[-1]][0]).strip("[()]").casefold() in FREQUENCY_MHZ
        )
        lines = fitting[named[-2 if is_units else -1] :][:2]
    return [" ".join(str(cells[i]) for cells in lines).casefold() for i in range(width)]


def _numbers(rows: list[sheets.Line]) -> Floats:
    reader, width = NumberReader(cell for _, cells in rows for cell in cells), len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            text = gettext_noop("Row %(row)s is not a row of the sweep. Save one whole trace.")
            raise refusal("sweep.unreadable", "", text, row=number)
    return np.array(
        [[reader.read(c, n, str(i)) for i, c in enumerate(cells, 1)] for n, cells in rows]
    )


def _sweep(names: list[str], table: Floats, parameter: str) -> Sweep:
    at = next((i for i, name in enumerate(names) if _FREQUENCY.search(name)), 0)
    if unit := re.search("[kmg]?hz", names[at]):
        frequencies_mhz = table[:, at] * FREQUENCY_MHZ[unit[0]]
    elif table[:, at].max() >= 1e6:
        frequencies_mhz = table[:, at] / 1e6
    else:
        raise refusal("sweep.unit", "", gettext_noop("Name the frequency's unit in its header."))
    others = [i for i, name in enumerate(names) if i != at and "freq" not in name]
    if any(re.search(r"s\d\d", names[i]) for i in others):
        wanted, mirrored = (
            [i for i in others if name.casefold() in names[i]]
            for name in (parameter, _FROM_THE_OTHER_PORT[parameter])
        )
        others = wanted or mirrored
    values = _complex([names[i] for i in others], table[:, others])
    if values is None:
        raise _lacks(parameter)
    return Sweep(frequencies_mhz, values)


def _complex(names: list[str], columns: Floats) -> Complexes | None:
    parts: dict[str, Floats] = {}
    for name, column in zip(names, columns.T, strict=True):
        kind = next((k for k, pattern in _PARTS.items() if re.search(pattern, name)), None)
        if kind in parts:
            text = gettext_noop("The file holds several traces, and does not name them. Save one.")
            raise refusal("sweep.several", "", text)
        maybe_radians = (
            kind == "degrees" and not re.search("deg|°", name) and abs(column).max() < 3.2
        )
        if maybe_radians or (kind == "magnitude" and column.min() < 0):
            text = gettext_noop("Name the unit of “%(column)s” in its header.")
            raise refusal("sweep.unit", "", text, column=name)
        if kind:
            parts[kind] = -column if "loss" in name and column.mean() > 0 else column
    # Two nameless columns inside the unit circle, as Smith and polar formats are saved.
    if not parts and len(names) == 2 and abs(columns).max() <= 1.5 and columns[:, 1].any():
        parts = {"real": columns[:, 0], "imaginary": columns[:, 1]}
    if "decibels" in parts:
        parts["magnitude"] = 10 ** (parts["decibels"].clip(max=100) / 20)
    if "degrees" in parts:
        parts["radians"] = np.radians(parts["degrees"])
    if {"real", "imaginary"} <= parts.keys():
        return np.asarray(parts["real"] + 1j * parts["imaginary"], complex)
    if {"magnitude", "radians"} <= parts.keys():
        return np.asarray(parts["magnitude"] * np.exp(1j * parts["radians"]))
    return None
