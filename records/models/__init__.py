from records.models.answers import KeptAnswer
from records.models.audit import AuditEntry
from records.models.base import Approvable, Record, Row, State, Withdrawable, WrittenOnce
from records.models.digests import Digest
from records.models.files import StoredFile
from records.models.jobs import Job, Pulse
from records.models.laboratory import Laboratory, ValidityPeriods
from records.models.people import Client, Role, User

__all__ = [
    "Approvable",
    "AuditEntry",
    "Client",
    "Digest",
    "Job",
    "KeptAnswer",
    "Laboratory",
    "Pulse",
    "Record",
    "Role",
    "Row",
    "State",
    "StoredFile",
    "User",
    "ValidityPeriods",
    "Withdrawable",
    "WrittenOnce",
]
