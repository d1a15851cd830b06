"""The bound on a file, whether it is uploaded or named on the command line."""

from django.utils.translation import gettext_noop

from dosimetry.findings import refusal

MOST_UPLOAD_MB = 50


def refuse_if_too_large(name: str, size_bytes: int) -> None:
    if size_bytes > MOST_UPLOAD_MB * 2**20:
        text = gettext_noop("“%(name)s” is larger than %(limit)s MB.")
        raise refusal("file.too_large", "", text, name=name, limit=MOST_UPLOAD_MB)
