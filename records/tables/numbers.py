"""Numbers as people write them, without guessing where a comma could mean two things."""

import math
import re
import unicodedata
from collections.abc import Iterable

from django.utils.translation import gettext_noop

from dosimetry.findings import refusal

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def _plain(cell: str) -> str:
    # NFKC would turn 10² into 102, so only full-width forms are folded.
    folded = (unicodedata.normalize("NFKC", c) if "！" <= c <= "～" else c for c in cell)
    return "".join(folded).replace("−", "-").strip().removeprefix("'")


def looks_numeric(cell: object) -> bool:
    return _NUMBER.fullmatch(_plain(str(cell))) is not None


class NumberReader:
    """Learns a file's decimal mark from the cells that leave no doubt."""

    def __init__(self, cells: Iterable[object]) -> None:
        texts = (_plain(cell).strip("%± ") for cell in cells if isinstance(cell, str))
        sure = [t for t in texts if _NUMBER.fullmatch(t) and not _COULD_BE_THOUSANDS.fullmatch(t)]
        self._marks = {mark for mark in ".," if any(mark in text for text in sure)}

    def read(self, cell: object, row: int, column: str, *, percent: bool = False) -> float:
        where = {"row": row, "column": column, "value": str(cell)[:40]}
        text = _plain(str(cell))
        if percent:
            text = text.rstrip("% ").lstrip("± ")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text.replace(",", "."))):
            message = gettext_noop("Row %(row)s, column %(column)s: “%(value)s” is not a number.")
            raise refusal("table.not_a_number", "", message, **where)
        if isinstance(cell, str) and _COULD_BE_THOUSANDS.fullmatch(text):
            doubtful = self._marks != {","} if "," in text else "," in self._marks
            if doubtful:
                message = gettext_noop(
                    "Row %(row)s, column %(column)s: “%(value)s” could be a fraction or thousands. "
                    "Use a decimal point throughout, and no thousands separator."
                )
                raise refusal("table.ambiguous_number", "", message, **where)
        return float(text.replace(",", "."))
