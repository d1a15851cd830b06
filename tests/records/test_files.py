import hashlib
import stat

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from records.keys import kept_secret
from records.models.files import storage_path
from records.pictures import as_jpeg
from tests.support import png, refused


def test_bytes_are_kept_under_their_hash_whatever_their_name(bench):
    file = bench.file("../..\\up/scan\r\n.csv", b"1,2,3")
    assert (file.name, file.sha256) == ("scan.csv", hashlib.sha256(b"1,2,3").hexdigest())
    assert file.read() == b"1,2,3"


def test_a_changed_file_is_never_used(bench):
    file = bench.file("changed.csv", b"as measured")
    default_storage.save(storage_path(file.sha256), ContentFile(b"as improved"))
    with refused("file.damaged"):
        file.read()


def test_a_picture_is_encoded_afresh_and_anything_else_refused(bench):
    shown = as_jpeg(bench.file("a.png", png() + b"<script>"))
    assert shown.startswith(b"\xff\xd8")
    assert b"<script>" not in shown
    with refused("file.not_a_picture"):
        as_jpeg(bench.file("b.png", b"<svg onload='alert(1)'/>"))


def test_a_secret_is_made_once_and_kept_private(tmp_path):
    path = tmp_path / "keys" / "secret"
    assert kept_secret(path, lambda: b"first") == kept_secret(path, lambda: b"second") == b"first"
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
