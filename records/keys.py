"""Secrets that are generated on first use and kept in the data folder."""

import os
import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def kept_secret(path: Path, generate: Callable[[], bytes]) -> bytes:
    """Readable by the owner alone. Processes that race to create it all get the same one."""
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor, scratch = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(descriptor, "wb") as stream:
                stream.write(generate())
                stream.flush()
                os.fsync(descriptor)
            with suppress(FileExistsError):
                os.link(scratch, path)
        finally:
            os.unlink(scratch)
    return path.read_bytes()


def variable_of(name: str) -> str:
    return f"SARLAB_{name.upper().replace('-', '_')}"


def shared_key(folder: Path, name: str) -> bytes:
    """One that every machine of a laboratory must have alike, so the environment may give it."""
    given = os.environ.get(variable_of(name), "").encode()
    return given or kept_secret(folder / name, lambda: secrets.token_hex(32).encode())
