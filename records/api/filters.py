"""Any list can be narrowed by its record's own fields, and is paged."""

import re
from functools import cache
from typing import Any

import django_filters
from django import forms
from django.db import models
from django.utils.translation import gettext
from django_filters.rest_framework import DjangoFilterBackend, FilterSet
from rest_framework import pagination
from rest_framework.exceptions import ValidationError

from records._spellings import in_any_spelling
from records.forms import MomentField
from records.pages import Pages

_TRUTHS = [(word, word) for word in ("true", "false")]


class Paging(pagination.PageNumberPagination):
    page_size_query_param, max_page_size = "page_size", 500
    django_paginator_class = Pages


class WholeNumber(django_filters.Filter):
    field_class = forms.IntegerField


class _Text(django_filters.CharFilter):
    def filter(self, qs: Any, value: str) -> Any:
        if not value:
            return qs
        lookup = "iexact" if self.field_name == "serial_number" else "exact"
        return qs.filter(in_any_spelling(f"{self.field_name}__{lookup}", value))


class _Moment(django_filters.DateTimeFilter):
    field_class = MomentField


class _EndField(MomentField):
    def to_python(self, value: Any) -> Any:
        """A bare day is meant whole."""
        is_day = re.fullmatch(r"\d{4}-\d\d?-\d\d?", str(value).strip())
        return super().to_python(f"{value.strip()} 23:59:59.999999" if is_day else value)


class _End(django_filters.DateTimeFilter):
    field_class = _EndField


def _filters_of(field: models.Field) -> dict[str, Any]:
    name = field.name
    if field.is_relation or isinstance(field, models.IntegerField):
        return {name: WholeNumber(name, min_value=0, max_value=2**63 - 1)}
    if isinstance(field, models.DateField):
        is_moment = isinstance(field, models.DateTimeField)
        start, end = (_Moment, _End) if is_moment else [django_filters.DateFilter] * 2
        return {f"{name}_from": start(name, "gte"), f"{name}_to": end(name, "lte")}
    if field.choices:
        return {name: django_filters.ChoiceFilter(name, choices=field.flatchoices)}
    if isinstance(field, models.BooleanField):
        return {name: django_filters.TypedChoiceFilter(name, choices=_TRUTHS, coerce="true".__eq__)}
    return {name: _Text(name)} if isinstance(field, models.CharField) else {}


@cache
def _filter_set(view: Any) -> Any:
    """Only by what the list shows, or a filter would give away the rest."""
    model, shown = view.queryset.model, view.serializer_class().fields
    fields = (f for f in model._meta.fields if f.name in shown and not shown[f.name].write_only)
    filters = {name: one for field in fields for name, one in _filters_of(field).items()}
    for name, path in view.filtered_by.items():
        filters[name] = WholeNumber(path, min_value=0, max_value=2**63 - 1)
    meta = type("Meta", (), {"model": model, "fields": []})
    return type(f"{model.__name__}Filters", (FilterSet,), {"Meta": meta, **filters})


class Filters(DjangoFilterBackend):
    def get_filterset_class(self, view: Any, queryset: Any = None) -> Any:
        kind: Any = type(view)
        return _filter_set(kind) if view.action == "list" else None

    def filter_queryset(self, request: Any, queryset: Any, view: Any) -> Any:
        if known := self.get_filterset_class(view):
            unknown = request.query_params.keys() - {"page", "page_size", *known.base_filters}
            if unknown:
                raise ValidationError(
                    {name: [gettext("There is no such filter.")] for name in unknown}
                )
        return super().filter_queryset(request, queryset, view)
