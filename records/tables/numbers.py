"""Numbers as people write them, without guessing where a comma could mean two things."""

import math
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_noop

from dosimetry.findings import refusal

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_SIMPLE = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]+)?(?:e-[0-9]{1,2})?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'\s]\d{3})+([.,]\d+)?")
# NFKC would turn 10² into 102, so only full-width forms are folded.
_FOLDED = {point: point - 0xFEE0 for point in range(ord("！"), ord("～") + 1)} | {
    ord("−"): ord("-")
}


def _plain(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_FOLDED)).strip().removeprefix("'")


def looks_numeric(cell: object) -> bool:
    return _NUMBER.fullmatch(_plain(str(cell))) is not None


class NumberReader:
    """Learns a file's decimal mark from the cells that leave no doubt."""

    def __init__(self, cells: Iterable[object]) -> None:
        self._texts = [cell for cell in cells if isinstance(cell, str)]
        self._has_commas = any(mark in "".join(self._texts) for mark in ",，")

    @cached_property
    def _marks(self) -> set[str]:
        texts = (_plain(text).strip("%± ") for text in set(self._texts))
        sure = [t for t in texts if _NUMBER.fullmatch(t) and not _COULD_BE_THOUSANDS.fullmatch(t)]
        return {mark for mark in ".," if any(mark in text for text in sure)}

    def _is_doubtful(self, text: str) -> bool:
        if not (self._has_commas and _COULD_BE_THOUSANDS.fullmatch(text)):
            return False
        return self._marks != {","} if "," in text else "," in self._marks

    def read_if_plain(self, cells: list[Any]) -> list[float] | None:
        texts = list(map(str, cells))
        is_plain = not self._has_commas and all(map(_SIMPLE.fullmatch, texts))
        return list(map(float, texts)) if is_plain else None

    def read(self, cell: object, row: int, column: str, *, percent: bool = False) -> float:
        text = _plain(str(cell))
        if percent:
            text = text.rstrip("% ").lstrip("± ")
        if not _NUMBER.fullmatch(text) and _GROUPED.fullmatch(text):
            code = "table.not_a_number"
            message = gettext_noop(
                "Row %(row)s, column %(column)s: write “%(value)s” without a thousands separator."
            )
        elif not (
            _NUMBER.fullmatch(text) and math.isfinite(value := float(text.replace(",", ".")))
        ):
            code = "table.not_a_number"
            message = gettext_noop("Row %(row)s, column %(column)s: “%(value)s” is not a number.")
        elif isinstance(cell, str) and self._is_doubtful(text):
            code = "table.ambiguous_number"
            message = gettext_noop(
                "Row %(row)s, column %(column)s: “%(value)s” could be a fraction or thousands. "
                "Use a decimal point throughout, and no thousands separator."
            )
        else:
            return value
        raise refusal(code, "", message, row=row, column=column, value=str(cell)[:40])
