import io

import pypdf
import pytest
from django.template import Context, Template

from reports.content.cells import Table, fixed
from reports.typesetting.engine import typeset
from tests.reports.reading import pages_of
from tests.support import refused

PAGE = Template('<link rel="stylesheet" href="asset:style">{% include "reports/table.html" %}')


def test_long_tables_keep_their_columns_and_every_word(db):
    names = ["A", "왼쪽 접촉", "<b>W</b> & i", "word " * 60, "x" * 200, "漢字", "two\nlines"]
    rows = [[fixed(7.0 ** (n % 5), 2), names[n % 7], "|"] for n in range(100)]
    pdf = typeset(PAGE.render(Context({"table": Table("", ["Number", "Name", "End"], rows)})))
    text = " ".join(pages_of(pdf))
    assert [text.count(word) for word in ("|", "<b>W</b> & i", "word", "x")] == [100, 14, 840, 2800]
    assert len(pypdf.PdfReader(io.BytesIO(pdf)).pages) > 2


def test_a_long_table_is_named_once_on_each_page_and_once_in_the_bookmarks(db):
    table = Table("<Doses> & more", ["Number"], [[fixed(n, 0)] for n in range(100)])
    pdf = typeset(PAGE.render(Context({"table": table})))
    assert [page.count(table.title) for page in pages_of(pdf)] == [1, 1, 1]
    assert [mark.title for mark in pypdf.PdfReader(io.BytesIO(pdf)).outline] == [table.title]


def test_a_missing_glyph_stops_any_document():
    with refused("report.glyph") as caught:
        typeset("<p>Tested by ᚠ</p>")
    assert "U+16A0" in str(caught.value)


def test_only_our_own_assets_are_fetched(tmp_path):
    (path := tmp_path / "style.css").write_text("p { color: red }")
    with pytest.raises(BaseException, match="style.css"):
        typeset(f'<link rel="stylesheet" href="{path.as_uri()}">')
