"""Which characters can be printed, and how wide they are."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import pylopdf_fonts_jp
import pylopdf_fonts_ko
import pylopdf_fonts_zh_cn
import pylopdf_fonts_zh_tw
from django.utils.translation import gettext_noop
from fontTools.ttLib import TTFont

import records
from dosimetry.findings import Finding, warning

_FOLDER = Path(records.__file__).parent / "static" / "fonts"
REGULAR, BOLD = _FOLDER / "Pretendard-Regular.ttf", _FOLDER / "Pretendard-Bold.ttf"
HANJA = Path(pylopdf_fonts_ko.sans_path())
# By their names in pdf.css, and in its order. All are cuts of one design, Noto Sans CJK.
FALLBACKS = {
    "Hanja": HANJA,
    "Japanese": Path(pylopdf_fonts_jp.sans_path()),
    "Simplified": Path(pylopdf_fonts_zh_cn.sans_path()),
    "Traditional": Path(pylopdf_fonts_zh_tw.sans_path()),
}
_NOT_PRINTED = ("details", "file_name")
# They only choose among the shapes of the character before them.
_SELECTORS = re.compile("[\ufe00-\ufe0f\U000e0100-\U000e01ef]")
_MOST_NAMED = 5


@cache
def _widths_em(path: Path) -> dict[str, float]:
    with TTFont(path, lazy=True) as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        widths = {chr(point): metrics[name][0] / em for point, name in font.getBestCmap().items()}
    # A private character is one thing in the user's font, and another in ours.
    return {c: width for c, width in widths.items() if unicodedata.category(c) != "Co"}


@cache
def _characters(path: Path) -> frozenset[int]:
    with TTFont(path, lazy=True) as font:
        return frozenset(font.getBestCmap())


@lru_cache(maxsize=4096)
def width_em(text: str, *, bold: bool = False) -> float:
    widths = _widths_em(BOLD if bold else REGULAR)
    return sum(widths.get(character, 1.0) for character in printable(text))


def beyond_the_main_font(text: str) -> set[str]:
    known = _widths_em(REGULAR)
    return {c for c in set(text) if c not in known and c not in "\t\r\n"}


def _lacking(text: str) -> set[str]:
    """A font is opened only if those before it leave something."""
    beyond = beyond_the_main_font(text)
    return {c for c in beyond if not any(ord(c) in _characters(f) for f in FALLBACKS.values())}


def fallbacks_for(text: str) -> list[str]:
    """One font if it can, since each takes time, and draws a name in one country's manner."""
    left, needed = set(map(ord, beyond_the_main_font(text))), []
    for name, path in FALLBACKS.items() if left else ():
        if left <= _characters(path):
            return [name]
    for name, path in FALLBACKS.items():
        if left and left & _characters(path):
            needed.append(name)
            left -= _characters(path)
    return needed


def numbered(characters: str) -> str:
    """The substitute for characters, from which a reader can still tell what they were."""
    return f"[{' '.join(f'U+{ord(character):04X}' for character in characters)}]"


def tidied(text: str) -> str:
    return _SELECTORS.sub("", unicodedata.normalize("NFC", text))


def printable(text: str) -> str:
    """WeasyPrint would print a box, or nothing, for a character that no font has."""
    if not (lacking := _lacking(text := tidied(text))):
        return text
    return re.sub(f"[{re.escape(''.join(lacking))}]+", lambda run: numbered(run[0]), text)


def _strings(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield tidied(data)
    elif isinstance(data, dict):
        yield from _strings([value for key, value in data.items() if key not in _NOT_PRINTED])
    elif isinstance(data, list):
        for value in data:
            yield from _strings(value)


def glyph_findings(*printed: Any) -> list[Finding]:
    """Warnings, since some texts, such as the reason for a withdrawal, can never be changed."""
    texts = list(_strings(list(printed)))
    message = gettext_noop(
        "The report's font cannot print “%(character)s” (U+%(point)s) in “%(text)s”. "
        "Its number is printed instead."
    )
    findings = []
    for character in sorted(_lacking("".join(texts)))[:_MOST_NAMED]:
        text = next(text for text in texts if character in text)
        around = text[max(text.index(character) - 30, 0) :][:60]
        values = {"character": character, "point": f"{ord(character):04X}", "text": around}
        findings.append(warning("report.glyph", "", message, **values))
    return findings
