"""The product's settings, cut off from whatever laboratory the environment points at."""

import atexit
import os
import shutil
import tempfile

os.environ["SARLAB_DATA_DIR"] = tempfile.mkdtemp(prefix="sarlab-test-")
os.environ["DATABASE_URL"] = os.environ.get("SARLAB_TEST_DATABASE_URL", "")
os.environ["CELERY_BROKER_URL"] = "memory://"
os.environ["EMAIL_URL"] = ""
os.environ["SARLAB_LANGUAGE"] = "en"
os.environ["OMP_NUM_THREADS"] = "1"  # the tests already run on every core
atexit.register(shutil.rmtree, os.environ["SARLAB_DATA_DIR"], ignore_errors=True)

from sarlab_site.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # otherwise every test's first request lists all static files
