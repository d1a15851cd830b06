"""Where the laboratory's data is kept."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_CHECKOUT = PACKAGE.parent if (PACKAGE.parent / "run.py").exists() else None
_REAL_ONLY = ("serve", "web", "worker", "beat", "restore")


def data_dir(command: str = "") -> Path:
    """`SARLAB_DATA_DIR`, or else a folder in the checkout (installed: in the working folder).

    By default the demo keeps apart from real records. Commands that only read
    use the real laboratory, or the demo while there is none.
    """
    if chosen := os.environ.get("SARLAB_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    real, demo = ((_CHECKOUT or Path.cwd()) / name for name in ("sarlab-data", "sarlab-demo"))
    if command == "demo" or (command not in _REAL_ONLY and demo.exists() and not real.exists()):
        return demo
    return real


def templates_dir() -> Path:
    return (_CHECKOUT or PACKAGE) / "templates"
