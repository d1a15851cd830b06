"""manage.py, less the half second that each log-in and signature spends on a password's hash."""

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from sarlab_site.cli import main

if __name__ == "__main__":
    PBKDF2PasswordHasher.iterations = 1
    main()
