"""manage.py, less the half second that each log-in and signature spends on a password's hash."""

import sys
from pathlib import Path

from django.contrib.auth.hashers import PBKDF2PasswordHasher

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parent.parent)
    from sarlab_site.cli import main

    PBKDF2PasswordHasher.iterations = 1
    main()
