"""Reading an uncertainty budget from a user's file, and writing one to be filled in."""

import math
from dataclasses import replace
from typing import Any

from django.utils import translation
from django.utils.translation import gettext

from dosimetry.budget_templates import TEMPLATES, Template
from dosimetry.findings import Refusal
from dosimetry.uncertainty import Component
from records.tables import Column, TableRow, in_file, read_table
from records.tables.columns import squeezed

_ROOTS: dict[str, float | None] = {
    spelling.format(n): math.sqrt(n)
    for n in (2, 3, 6)
    for spelling in ("√{}", "sqrt({})", "sqrt{}")
}
_INFINITE = dict.fromkeys(("∞", "inf", "infinite", "infinity", "무한대"))
_DISTRIBUTIONS = {
    squeezed(name): letter
    for letter, names in {
        "N": ("normal", "gaussian", "정규", "정규 분포"),
        "R": ("rectangular", "rect", "uniform", "직사각형", "사각", "직사각형 분포"),
        "T": ("triangular", "삼각형", "삼각형 분포"),
        "U": ("u-shaped", "u-shape", "U형", "U형 분포"),
    }.items()
    for name in (letter, *names)
}
COLUMNS = (
    Column("source", ("source", "uncertainty source", "불확정도 소스"), is_text=True),
    Column("tolerance_pct", ("tolerance", "value", "불확정도값", "허용 오차"), {"pct": 1.0}),
    Column("distribution", ("distribution", "probability distribution", "확률분포"), is_text=True),
    Column("ci_1g", ("ci 1g", "민감도 계수 1g")),
    Column("ci_10g", ("ci 10g", "민감도 계수 10g")),
    Column(
        "dof",
        ("dof", "degrees of freedom", "vi", "νi", "자유도"),
        may_be_blank=True,
        words=_INFINITE,
    ),
    Column(
        "divisor", ("divisor", "div", "제수"), may_be_absent=True, may_be_blank=True, words=_ROOTS
    ),
    Column(
        "evidence", ("evidence", "근거 자료"), is_text=True, may_be_absent=True, may_be_blank=True
    ),
)


def read_budget(name: str, content: bytes) -> list[tuple[Component, str]]:
    """Each row, and its evidence."""
    with in_file(name):
        return [_component(row) for row in read_table(content, COLUMNS, _is_heading_or_total)]


def _is_heading_or_total(cells: dict[str, Any]) -> bool:
    """Table 3 as printed has both."""
    if set(cells) == {"source"}:
        # Passing over a source that lacks its figures would understate the total.
        return not any(item_named(table, str(cells["source"])) for table in TEMPLATES.values())
    is_total = squeezed(cells.get("source", "")).startswith(
        ("combined", "expanded", "total", "합성", "확장", "합계")
    )
    is_filled = cells.keys() >= {"tolerance_pct", "distribution", "ci_1g", "ci_10g"}
    is_source = is_filled or squeezed(cells.get("distribution", "")) in _DISTRIBUTIONS
    return is_total and not is_source


def _component(row: TableRow) -> tuple[Component, str]:
    values = dict(row.values)
    evidence, written = values.pop("evidence") or "", values["distribution"]
    values["distribution"] = _DISTRIBUTIONS.get(squeezed(written), written)
    try:
        return Component(**values), evidence
    except Refusal as refused:
        place = {
            "source": gettext("Row %(row)s (%(name)s)")
            % {"row": row.number, "name": values["source"]}
        }
        raise Refusal(
            *(replace(f, values={**f.values, **place}) for f in refused.findings)
        ) from None


def item_named(template: Template, source: str) -> str:
    """The row of the procedure's table that a name stands for, in either language; else empty."""
    with translation.override("ko"):
        names = {
            squeezed(name): item
            for item, row in template.rows.items()
            for name in (item, row.source, gettext(row.source))
        }
    return names.get(squeezed(source), "")


def blank_rows(template: Template) -> list[list[object]]:
    return [
        [gettext(row.source), "", row.distribution, row.ci_1g, row.ci_10g, "", "", ""]
        for row in template.rows.values()
    ]
