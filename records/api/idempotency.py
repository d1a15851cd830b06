"""A POST that carries an `Idempotency-Key` takes effect once, however often it is sent."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_noop
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from dosimetry.findings import refusal
from records import trail
from records.models import AuditEntry, KeptAnswer
from records.pages import actor_of

SEEN_ENTRY = "Seen-Entry"
HEADER, KEPT_FOR, _LONGEST_KEY = "Idempotency-Key", timedelta(days=30), 200


def _digest_of(request: Request) -> str:
    """Keyed, since a request may hold a password."""

    def of_upload(file: Any) -> list[str]:
        digest = hashlib.file_digest(file.file, "sha256").hexdigest()
        file.seek(0)
        return [file.name, digest]

    data = dict(request.data.lists()) if hasattr(request.data, "lists") else request.data
    text = json.dumps([request.path, data], sort_keys=True, default=of_upload)
    return salted_hmac("sarlab.idempotency", text, algorithm="sha256").hexdigest()


def answer_once(request: Request, key: str, handle: Callable[[], Response]) -> Response:
    """The answer is stored with the change, or neither is. A refusal is not kept."""
    if not (0 < len(key) <= _LONGEST_KEY and key.isascii() and key.isprintable()):
        text = gettext_noop("An idempotency key is 1 to 200 printable ASCII characters.")
        raise refusal("request.bad_key", "", text)
    whose, digest = {"user": actor_of(request), "key": key}, _digest_of(request)
    with transaction.atomic():
        trail.take_turn()
        if kept := KeptAnswer.objects.filter(**whose).first():
            if kept.request_digest != digest:
                text = gettext_noop("This idempotency key was used for another request.")
                raise refusal("request.key_reused", "", text)
            # The body shows the record as it was then, so the entry must be of then too.
            then = AuditEntry.objects.filter(at__lte=kept.given_at).only("number").first()
            headers = {"Idempotent-Replay": "true", SEEN_ENTRY: str(then.number if then else 0)}
            return Response(json.loads(kept.body), kept.status, headers=headers)
        if (response := handle()).status_code < 300:
            body = JSONRenderer().render(response.data).decode() or "null"
            KeptAnswer.objects.create(
                request_digest=digest, status=response.status_code, body=body, **whose
            )
        return response


def forget_old_answers() -> None:
    KeptAnswer.objects.filter(given_at__lt=timezone.now() - KEPT_FOR).delete()
