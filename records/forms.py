"""What the forms of every app share."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any, TypeVar

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.core import signing
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.utils.translation import gettext_lazy as _

from dosimetry.findings import Refusal
from records import trail
from records.language import say_with_clause
from records.models import Client, StoredFile, User
from records.services.files import refuse_if_too_large, store_file
from records.services.identity import Proof, confirm_code

T = TypeVar("T")


def _signer() -> signing.Signer:
    return signing.Signer(salt="records.kept-upload")


def attempt(form: forms.BaseForm, act: Callable[[], T]) -> T | None:
    """Call a service for a valid form. What it refuses becomes the form's errors."""
    if not form.is_valid():
        return None
    try:
        return act()
    except Refusal as refused:
        form.add_error(None, [say_with_clause(finding) for finding in refused.findings])
    except ValidationError as invalid:
        for name, errors in invalid.update_error_dict({}).items():
            form.add_error(name if name in form.fields else None, errors)
    return None


class KeptFileInput(forms.FileInput):
    """Lists the files already given as ticked boxes, so that an error elsewhere loses none."""

    template_name = "records/widgets/kept_file.html"
    allow_multiple_selected = True

    def __init__(self, *, multiple: bool) -> None:
        super().__init__({"multiple": multiple})

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[Any]:
        kept = data.getlist(f"{name}_kept") if data else []
        return [*kept, *(files.getlist(name) if files else [])]

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return False

    def use_required_attribute(self, initial: Any) -> bool:
        return False

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, None, attrs)
        kept = value if isinstance(value, list) else StoredFile.objects.filter(pk=value)
        context["kept"] = [(_signer().sign(str(file.pk)), file) for file in kept]
        return context


class StoredFileField(forms.Field):
    """Stores what is uploaded. Cleans to a `StoredFile`, or to a list of them."""

    def __init__(self, actor: User, *, multiple: bool = False, **kwargs: Any) -> None:
        super().__init__(widget=KeptFileInput(multiple=multiple), **kwargs)
        self.actor, self.multiple = actor, multiple

    def _stored(self, given: str | UploadedFile) -> StoredFile:
        if isinstance(given, str):
            return StoredFile.objects.get(pk=_signer().unsign(given))
        refuse_if_too_large(given.name or "", given.size or 0)
        given.seek(0)
        return store_file(self.actor, given.name or "", given.read())

    def _sort(self, data: list[Any]) -> tuple[list[StoredFile], list[str]]:
        files, errors = [], []
        for given in data if self.multiple else data[-1:]:
            try:
                files.append(self._stored(given))
            except Refusal as refused:
                errors += [say_with_clause(finding) for finding in refused.findings]
            except (signing.BadSignature, StoredFile.DoesNotExist):
                errors.append(str(_("Choose the file again.")))
        return list(dict.fromkeys(files)), errors

    def to_python(self, value: Any) -> Any:
        files, errors = self._sort(value or [])
        if errors:
            raise ValidationError(errors)
        return files if self.multiple else next(iter(files), None)

    def bound_data(self, data: Any, initial: Any) -> list[StoredFile]:
        return self._sort(data)[0]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return [file.pk for file in self._sort(data)[0]] != ([initial] if initial else [])


class MomentInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%dT%H:%M")


def plausible_year(moment: date) -> None:
    if not 1990 <= moment.year <= 2200:
        raise ValidationError(_("Give a time between the years 1990 and 2200."))


class MomentField(forms.DateTimeField):
    widget = MomentInput

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value:
            plausible_year(value)


class DayInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


def page_field(field: models.Field, **kwargs: Any) -> forms.Field | None:
    """A `formfield_callback` that gives dates the browser's own pickers."""
    if isinstance(field, models.DateTimeField):
        kwargs.setdefault("form_class", MomentField)
    elif isinstance(field, models.DateField):
        kwargs.setdefault("widget", DayInput())
    elif isinstance(field, models.TextField):
        kwargs.setdefault("widget", forms.Textarea({"rows": 2}))
    return field.formfield(**kwargs)


class PageForm(forms.ModelForm):
    class Meta:
        formfield_callback = page_field

    def offer(self, name: str, choices: models.QuerySet) -> None:
        """Narrow a drop-down, and choose for the user where there is no choice."""
        field: Any = self.fields[name]
        field.queryset = choices
        if not self.is_bound and not self.initial.get(name) and len(only := choices[:2]) == 1:
            self.initial[name] = only[0].pk


class ExplainedChange(forms.ModelForm):
    """Asks why a stored record changes. The reason reaches the trail with the request."""

    @property
    def needs_reason(self) -> bool:
        return bool(self.instance.pk) and getattr(self.instance, "state", "") != "draft"

    def clean(self) -> Any:
        if self.needs_reason and not trail.occasion().reason:
            self.add_error(None, _("Give the reason for the change, at the end of the form."))
        return super().clean()


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), widget=forms.Textarea({"rows": 2}))


def _code_field(**options: Any) -> forms.CharField:
    typed = forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    return forms.CharField(label=_("Authenticator's code"), max_length=20, widget=typed, **options)


class LoginForm(AuthenticationForm):
    code = _code_field(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not User.objects.exclude(authenticator_since=None).exists():
            del self.fields["code"]

    def confirm_login_allowed(self, user: Any) -> None:
        super().confirm_login_allowed(user)
        if user.authenticator_since:
            if not (code := self.cleaned_data.get("code")):
                raise ValidationError(_("Give your authenticator's code as well."))
            try:
                confirm_code(user, code)
            except Refusal as refused:
                raise ValidationError(say_with_clause(refused.findings[0])) from None


class ProofForm(forms.Form):
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    code = _code_field()

    def __init__(self, user: User, *, with_code: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not (with_code or user.authenticator_since):
            del self.fields["code"]

    @property
    def proof(self) -> Proof:
        """Whatever is missing is simply wrong."""
        self.is_valid()
        return Proof(*(self.cleaned_data.get(name, "") for name in Proof._fields))


class ClientForm(ExplainedChange, PageForm):
    class Meta(PageForm.Meta):
        model = Client
        fields = ["name", "address", "contact"]


class FileForm(forms.Form):
    def __init__(self, actor: User, help_text: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["file"] = StoredFileField(actor, label=_("File"), help_text=help_text)
