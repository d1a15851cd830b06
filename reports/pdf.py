"""Typesetting a report."""

import threading
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext_noop
from fontTools.ttLib import TTFont

import records
from dosimetry.findings import Finding, blocking
from measurements import plots
from records.charts import data_url
from records.models import StoredFile
from records.services.files import as_jpeg
from reports import content
from reports.content.cells import Figure
from reports.document import Document

_FONTS = Path(records.__file__).parent / "static" / "fonts"
_STYLE = Path(__file__).parent / "static" / "reports" / "pdf.css"
_ASSETS = {
    "asset:regular": _FONTS / "Pretendard-Regular.ttf",
    "asset:bold": _FONTS / "Pretendard-Bold.ttf",
    "asset:style": _STYLE,
}
# Pango and Fontconfig are not safe to share between threads.
_typesetting = threading.Lock()


@cache
def _printable() -> frozenset[int]:
    with TTFont(_ASSETS["asset:regular"], lazy=True) as font:
        return frozenset(font.getBestCmap())


def _strings(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict):
        # An evaluation's details hold file names, which are not printed.
        yield from _strings([value for key, value in data.items() if key != "details"])
    elif isinstance(data, list):
        for value in data:
            yield from _strings(value)


def glyph_findings(*printed: Any) -> list[Finding]:
    """WeasyPrint would print a box for a character that the font lacks, and carry on."""
    lacking = {
        character: text
        for text in _strings(list(printed))
        for character in unicodedata.normalize("NFC", text)
        if ord(character) not in _printable() and not character.isspace()
    }
    message = gettext_noop(
        "The report's font cannot print “%(character)s” (U+%(point)s) in “%(text)s”. "
        "Write it another way."
    )
    return [
        blocking("report.glyph", "", message, character=c, point=f"{ord(c):04X}", text=text[:60])
        for c, text in list(lacking.items())[:5]
    ]


def picture(figure: Figure) -> tuple[str, bytes]:
    """The media type and bytes of a figure."""
    file = StoredFile.objects.get(pk=figure.file_id)
    if figure.details is None:
        return "image/jpeg", as_jpeg(file)
    return "image/png", plots.sar_map(file, figure.details)


def render_pdf(document: Document) -> bytes:
    with translation.override(document.snapshot["language"]):
        sections = content.sections(document.snapshot)
        context = {
            "document": document,
            "cover": content.cover(document.snapshot),
            "sections": [(s, [(f, data_url(*picture(f))) for f in s.figures]) for s in sections],
        }
        return typeset(render_to_string("reports/pdf.html", context))


def typeset(page: str) -> bytes:
    from weasyprint import HTML  # needs Pango, which nothing else does
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class OwnAssets(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url not in _ASSETS:
                return super().fetch(url, headers)
            kind = "text/css" if _ASSETS[url] == _STYLE else "font/ttf"
            return URLFetcherResponse(url, _ASSETS[url].read_bytes(), {"Content-Type": kind})

    fetcher = OwnAssets(allowed_protocols=["data"], fail_on_errors=True)
    with _typesetting:
        html = HTML(string=page, url_fetcher=fetcher)
        pdf: bytes = html.write_pdf(font_config=FontConfiguration(), pdf_variant="pdf/a-2b")
    return pdf
