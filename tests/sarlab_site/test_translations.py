import re

import polib

from tests.support import ROOT

FOLDER = ROOT / "sarlab_site" / "locale" / "ko" / "LC_MESSAGES"
CATALOGUE = polib.pofile(str(FOLDER / "django.po"))


def test_every_message_has_its_korean_with_the_same_placeholders():
    assert [entry.msgid for entry in CATALOGUE if not entry.translated()] == []
    for entry in CATALOGUE:
        english, korean = (
            set(re.findall(r"%\(\w+\)s", text)) for text in (entry.msgid, entry.msgstr)
        )
        assert english == korean, entry.msgid
        if english:
            assert entry.msgstr % {name[2:-2]: "" for name in english}


def test_the_compiled_catalogue_is_the_current_one():
    compiled = polib.mofile(str(FOLDER / "django.mo"))
    assert {e.msgid: e.msgstr for e in compiled} == {e.msgid: e.msgstr for e in CATALOGUE}
