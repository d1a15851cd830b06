"""Tables are built here, since a template's loops take a second for a long report's cells."""

from collections.abc import Iterator
from html import escape

from django import template
from django.utils.safestring import SafeString, mark_safe

from reports.content.cells import Table
from reports.typesetting.columns import Columns, header_words

register = template.Library()
_LONG_TABLE = 15


@register.simple_tag(takes_context=True)
def repeats_title(context: template.Context, table: Table) -> bool:
    """A table that may run over several pages of a PDF is named on each."""
    return bool(table.title and table.headers and not table.is_short and "request" not in context)


@register.simple_tag(takes_context=True)
def table_content(context: template.Context, table: Table) -> SafeString:
    """A browser sizes the columns itself; a PDF, which has no request, is given their widths."""
    columns = Columns(table) if table.headers and "request" not in context else None
    widths = (f'<col style="width: {pct}%">' for pct in (columns.widths_pct if columns else ()))
    head = _head(table, with_title=repeats_title(context, table))
    return mark_safe("".join([*widths, head, "<tbody>", *_rows(table, columns), "</tbody>"]))


def _classes(table: Table) -> list[str]:
    return [' class="number"' if right else "" for _header, right in table.columns] or ["", ""]


def _unbroken(word: str) -> str:
    return f'<span class="nowrap">{escape(word)}</span>' if {" ", "/"} & set(word) else escape(word)


def _head(table: Table, *, with_title: bool) -> str:
    texts = (" ".join(map(_unbroken, header_words(header))) for header in table.headers)
    cells = (f"<th{look}>{text}</th>" for text, look in zip(texts, _classes(table), strict=False))
    title = f'<tr><td class="title" colspan="{len(table.headers)}">{escape(table.title)}</td></tr>'
    return f"<thead>{title * with_title}<tr>{''.join(cells)}</tr></thead>" if table.headers else ""


def _rows(table: Table, columns: Columns | None) -> Iterator[str]:
    classes, first_total = _classes(table), len(table.rows) - table.total_rows
    for number, row in enumerate(table.rows):
        opening = '<tr class="total">' if number >= first_total else "<tr>"
        if table.headers and 0 < number < first_total <= number + 2:
            opening = '<tr class="ending">'
        if columns and _LONG_TABLE < first_total > number and (line := columns.as_one_line(row)):
            yield f'{opening}<td class="line" colspan="{len(row)}">{escape(line)}</td></tr>'
            continue
        texts = ("<br>".join(escape(cell.text).splitlines()) for cell in row)
        cells = (f"<td{look}>{text}</td>" for text, look in zip(texts, classes, strict=True))
        yield f"{opening}{''.join(cells)}</tr>"
