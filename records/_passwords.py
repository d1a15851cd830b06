"""Who set an account's password. The audit trail knows, and cannot be edited unseen."""

from typing import Any

from records import trail
from records.models.audit import AuditEntry

# Reasons in the trail, which are read back and so are never translated.
SET = "Password set"
SET_IN_GIVERS_BROWSER = "Password set, in the browser in which someone else had set it"
HASHED_AGAIN = "Password hashed again"
# A link is shown on a screen, or goes to an address that someone else can change.
LINK_ROUTE = "POST /accounts/choose/"


def settings_among(entries: Any) -> list[AuditEntry]:
    """Those of an account's entries that gave it a password."""
    return [e for e in entries if "password" in e.changed and e.reason != HASHED_AGAIN]


def is_own(entry: AuditEntry) -> bool:
    if entry.act == AuditEntry.Act.CREATED and entry.actor_id is None:
        # The first administrator, whom nobody could have given one.
        return bool(entry.changed["is_administrator"][1])
    return entry.actor_id == entry.record_id and not entry.route.startswith(LINK_ROUTE)


def was_given(account: Any) -> bool:
    """Whether someone else may know the password that it has now."""
    last = settings_among(trail.entries_of(account))[:1]
    return account.has_usable_password() and not all(map(is_own, last))
