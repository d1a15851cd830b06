"""Which characters can be printed, and how wide they are."""

import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import pylopdf_fonts_ko
from django.utils.translation import gettext_noop
from fontTools.ttLib import TTFont

import records
from dosimetry.findings import Finding, blocking

_FOLDER = Path(records.__file__).parent / "static" / "fonts"
REGULAR, BOLD = _FOLDER / "Pretendard-Regular.ttf", _FOLDER / "Pretendard-Bold.ttf"
HANJA = Path(pylopdf_fonts_ko.sans_path())
_NOT_PRINTED = ("details", "file_name")


@cache
def _widths_em(path: Path) -> dict[str, float]:
    with TTFont(path, lazy=True) as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(point): metrics[name][0] / em for point, name in font.getBestCmap().items()}


@lru_cache(maxsize=4096)
def width_em(text: str, *, bold: bool = False) -> float:
    widths = _widths_em(BOLD if bold else REGULAR)
    return sum(widths.get(character, 1.0) for character in text)


def beyond_the_main_font(text: str) -> set[str]:
    known = _widths_em(REGULAR)
    return {c for c in set(text) if c not in known and c not in "\t\r\n"}


def _strings(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield unicodedata.normalize("NFC", data)
    elif isinstance(data, dict):
        yield from _strings([value for key, value in data.items() if key not in _NOT_PRINTED])
    elif isinstance(data, list):
        for value in data:
            yield from _strings(value)


def glyph_findings(*printed: Any) -> list[Finding]:
    """WeasyPrint would print a box for a character that no font has, and carry on."""
    texts = list(_strings(list(printed)))
    lacking = sorted(c for c in beyond_the_main_font("".join(texts)) if c not in _widths_em(HANJA))
    message = gettext_noop(
        "The report's font cannot print “%(character)s” (U+%(point)s) in “%(text)s”. "
        "Write it another way."
    )
    findings = []
    for character in lacking[:5]:
        text = next(text for text in texts if character in text)
        around = text[max(text.index(character) - 30, 0) :][:60]
        values = {"character": character, "point": f"{ord(character):04X}", "text": around}
        findings.append(blocking("report.glyph", "", message, **values))
    return findings
