import io

import pypdf
import pytest
from django.template import Context, Template

from reports.content.cells import Table, fixed
from reports.typesetting.engine import typeset
from reports.typesetting.fonts import fallbacks_for
from tests.reports.reading import pages_of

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


def test_chinese_and_japanese_names_print_and_anything_else_has_a_visible_substitute():
    names, others = "华为终端 𠮷田髙﨑 ｿﾆｰ 𨋢 洪吉童", "✔\ufe0f a\0b \u202e\ue000"
    pdf = typeset(f'<link rel="stylesheet" href="asset:style"><p>{names}</p><p>{others}</p>')
    (text,) = pages_of(pdf)
    assert names.replace(" ", "") in text.replace(" ", "")
    assert "[U+2714] a[U+0000]b [U+202E U+E000] A character that the fonts lack" in text
    fonts = pypdf.PdfReader(io.BytesIO(pdf)).pages[0]["/Resources"]["/Font"].values()
    families = {font.get_object()["/BaseFont"].partition("+")[2] for font in fonts}
    assert families == {"Report", "Hanja", "Japanese", "Simplified", "Traditional"}


@pytest.mark.parametrize(
    ("text", "needed"),
    [
        ("Abc 가 ソニー", []),
        ("洪吉童", ["Hanja"]),
        ("髙橋", ["Japanese"]),
        ("华为技术", ["Simplified"]),
    ],
)
def test_a_document_loads_no_more_fonts_than_it_needs(text, needed):
    assert fallbacks_for(text) == needed


def test_only_our_own_assets_are_fetched(tmp_path):
    (path := tmp_path / "style.css").write_text("p { color: red }")
    with pytest.raises(BaseException, match="style.css"):
        typeset(f'<link rel="stylesheet" href="{path.as_uri()}">')
