from enum import Enum
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import PermissionDenied
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, blocking
from records.models.base import Record, RecordQuerySet


class Client(Record):
    name = models.CharField(_("name"), max_length=200, unique=True)
    address = models.CharField(_("address"), max_length=300)
    contact = models.CharField(_("contact"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("client")
        verbose_name_plural = _("clients")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Role(Enum):
    """The value is the attribute of `User` that grants the role."""

    ADMINISTRATOR = "is_administrator"
    QUALITY_MANAGER = "is_quality_manager"
    ENGINEER = "is_engineer"
    TECHNICAL_MANAGER = "is_technical_manager"
    LABORATORY_HEAD = "is_laboratory_head"
    CLIENT = "client_id"


LABORATORY_ROLES = tuple(role for role in Role if role != Role.CLIENT)


class AccountManager(BaseUserManager):
    def get_queryset(self) -> Any:
        return RecordQuerySet(self.model, using=self._db)


class User(AbstractBaseUser, Record):
    username = models.CharField(
        _("user name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(_("full name"), max_length=150, help_text=_("Printed on reports."))
    email = models.EmailField(_("e-mail address"), blank=True)
    is_active = models.BooleanField(_("may log in"), default=True)
    is_administrator = models.BooleanField(
        _("administrator"), default=False, help_text=_("Manages accounts.")
    )
    is_quality_manager = models.BooleanField(
        _("quality manager"),
        default=False,
        help_text=_("Keeps the calibration records, and approves them."),
    )
    is_engineer = models.BooleanField(
        _("engineer"), default=False, help_text=_("Records checks and tests, and drafts reports.")
    )
    is_technical_manager = models.BooleanField(
        _("technical manager"), default=False, help_text=_("Signs reports after their tester.")
    )
    is_laboratory_head = models.BooleanField(
        _("head of laboratory"),
        default=False,
        help_text=_("Signs reports last, which issues them."),
    )
    client = models.ForeignKey(
        Client,
        models.PROTECT,
        verbose_name=_("client"),
        null=True,
        blank=True,
        help_text=_("For a client's account, which sees only that client's reports."),
    )
    authenticator_since = models.DateTimeField(
        _("authenticator since"), null=True, blank=True, editable=False
    )

    objects: ClassVar[Any] = AccountManager()
    _password: str | None  # Django's: set from `set_password` until the next save
    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["full_name"]

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                name="client_has_no_laboratory_role",
                condition=Q(client=None) | Q(**{role.value: False for role in LABORATORY_ROLES}),
                violation_error_message=_("A client's account cannot have a laboratory role."),
            )
        ]

    def __str__(self) -> str:
        return self.full_name or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        if list(kwargs.get("update_fields") or ()) == ["last_login"]:
            # Logging in changes nothing that the history holds.
            self.skip_history_when_saving = True
        if self.pk and self._password is not None:
            self._change_reason = "Password set"
        try:
            super().save(*args, **kwargs)
        finally:
            self.__dict__.pop("skip_history_when_saving", None)

    def entry_findings(self) -> list[Finding]:
        others = User.objects.filter(is_administrator=True, is_active=True).exclude(pk=self.pk)
        if self.has_role(Role.ADMINISTRATOR) or others.exists():
            return []
        stored = self.stored()
        if not (stored and stored.has_role(Role.ADMINISTRATOR)):
            return []
        text = gettext_noop("The laboratory must keep one administrator who can log in.")
        return [blocking("account.last_administrator", "", text)]

    @property
    def deletable(self) -> bool:
        return False

    def has_role(self, *roles: Role) -> bool:
        return self.is_active and any(getattr(self, role.value) for role in roles)

    def require(self, *roles: Role) -> None:
        if not self.has_role(*roles):
            raise PermissionDenied(_("Your role does not allow this."))

    @property
    def in_laboratory(self) -> bool:
        return self.has_role(*LABORATORY_ROLES)

    @property
    def is_staff(self) -> bool:
        """Django's name for "may enter the admin"."""
        return self.has_role(Role.ADMINISTRATOR, Role.QUALITY_MANAGER)

    # Roles decide access; Django's per-model permissions grant nothing.
    def has_perm(self, perm: str, obj: object = None) -> bool:
        return False

    def has_module_perms(self, app_label: str) -> bool:
        return False
