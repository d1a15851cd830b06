"""Settings come from the environment; docs/operations.md lists them."""

import os
import secrets
from functools import cache
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured
from django.utils.functional import lazy

from records.keys import kept_secret
from sarlab_site import folders

env = environ.Env()

DATA_DIR = folders.data_dir()
KEYS_DIR = DATA_DIR / "keys"


@cache
def _secret_key() -> str:
    return kept_secret(KEYS_DIR / "secret-key", lambda: secrets.token_hex(32).encode()).decode()


def _database(url: str) -> dict[str, Any]:
    if url and not url.startswith(("postgres", "sqlite")):
        raise ImproperlyConfigured("DATABASE_URL must start with postgres:// or sqlite://.")
    sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "sarlab.sqlite3"}
    database: dict[str, Any] = env.db_url_config(url) if url else sqlite
    if database["ENGINE"] == sqlite["ENGINE"]:
        # Writers queue at the start of a transaction, instead of failing in its middle.
        database["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL",
        }
    return database


# Lazy, so that commands which only compute write nothing to disk.
SECRET_KEY = lazy(_secret_key, str)()
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("SARLAB_HOSTS", default=[])]

DATABASES = {"default": _database(env.str("DATABASE_URL", ""))}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "sarlab_site",
    "reports",
    "measurements",
    "calibration",
    "records",
    "records.apps.WorkbenchConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "simple_history",
    "rest_framework",
    "rest_framework.authtoken",
    "drf_spectacular",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "records.middleware.LaboratoryMiddleware",
]
ROOT_URLCONF = "sarlab_site.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [folders.templates_dir()],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "records.templatetags.sarlab"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

AUTH_USER_MODEL = "records.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"

LANGUAGES = [("ko", "한국어"), ("en", "English")]
LANGUAGE_CODE = env.str("SARLAB_LANGUAGE", "en")
if LANGUAGE_CODE not in dict(LANGUAGES):
    raise ImproperlyConfigured("SARLAB_LANGUAGE must be ko or en.")
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [folders.PACKAGE / "locale"]
FORMAT_MODULE_PATH = "sarlab_site.formats"
TIME_ZONE = "UTC"  # the laboratory's own zone is one of its records

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
STORAGES = {
    "default": {
        "BACKEND": "django.core.files.storage.FileSystemStorage",
        "OPTIONS": {"location": DATA_DIR / "files", "allow_overwrite": True},
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "rest_framework.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "records.api.exception_handler",
    "PAGE_SIZE": 100,
}
SPECTACULAR_SETTINGS = {"TITLE": "SARLab", "VERSION": "1", "SERVE_INCLUDE_SCHEMA": False}

SITE_URL = env.str("SARLAB_URL", "").rstrip("/")
SENDS_MAIL = bool(env.str("EMAIL_URL", ""))
if SENDS_MAIL:
    globals().update(env.email_url("EMAIL_URL"))
EMAIL_TIMEOUT = 30
PASSWORD_RESET_TIMEOUT = 3 * 24 * 3600  # an invitation's link, too
DEFAULT_FROM_EMAIL = env.str("SARLAB_MAIL_FROM", "sarlab@localhost")

SIGNING_KEY_FILE = env.str("SARLAB_SIGNING_KEY", "")
SIGNING_PASSPHRASE = os.environ.get("SARLAB_SIGNING_PASSPHRASE", "")  # `env` would expand a "$"
TIME_STAMP_URL = env.str("SARLAB_TIME_STAMP_URL", "")

BROKER_FILE = DATA_DIR / "broker.sqlite3"
CELERY_BROKER_URL = env.str("CELERY_BROKER_URL", "") or f"sqla+sqlite:///{BROKER_FILE}"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
