from typing import Any

from django.core.mail import EmailMessage
from django.template.loader import render_to_string

from records.models import User


def send(recipient: User, subject: str, template: str, context: dict[str, Any]) -> None:
    one_line = " ".join(subject.split())
    EmailMessage(one_line, render_to_string(template, context), to=[recipient.email]).send()
