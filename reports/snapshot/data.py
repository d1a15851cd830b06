from collections.abc import Iterable
from datetime import datetime
from typing import Any, TypeVar

from records.models import Laboratory, StoredFile

Data = dict[str, Any]
T = TypeVar("T")


def distinct(items: Iterable[T | None]) -> list[T]:
    return [item for item in dict.fromkeys(items) if item is not None]


def local(moment: datetime, laboratory: Laboratory) -> str:
    return moment.astimezone(laboratory.zone).isoformat(timespec="seconds")


def reference(file: StoredFile | None) -> Data | None:
    """By its hash, so that the snapshot fixes the bytes and means the same in an archive."""
    return {"file_name": file.name, "sha256": file.sha256} if file else None


def stored(file: Data) -> StoredFile:
    """Unsaved: its hash is all that reading it takes."""
    return StoredFile(name=file["file_name"], sha256=file["sha256"])


def if_any(**parts: Any) -> Data:
    return {key: part for key, part in parts.items() if part}
