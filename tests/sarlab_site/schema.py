"""A database's tables as it reports them, less the order of columns and the names it made up."""

import re

from django.apps import apps
from django.db import connection

_ROWS = {
    "django_migrations": "SELECT app, name FROM django_migrations",
    "django_content_type": "SELECT app_label, model FROM django_content_type",
    "auth_permission": "SELECT app_label, model, codename, name FROM auth_permission "
    "JOIN django_content_type ON content_type_id = django_content_type.id",
}
_POSTGRESQL = """
SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), attnotnull, attidentity,
                 attcollation, pg_get_expr(adbin, adrelid))
FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
WHERE attrelid = %(table)s::regclass AND attnum > 0 AND NOT attisdropped
UNION ALL SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = %(table)s::regclass
UNION ALL SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = %(table)s::regclass
UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger
WHERE tgrelid = %(table)s::regclass AND NOT tgisinternal
"""


def _parts(statement):
    """Each column and constraint of a CREATE TABLE."""
    parts, depth = [""], 0
    for letter in statement[statement.index("(") + 1 : statement.rindex(")")]:
        depth += (letter == "(") - (letter == ")")
        if letter == "," and not depth:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts]


def _definitions(cursor, table):
    if connection.vendor == "postgresql":
        cursor.execute(_POSTGRESQL, {"table": table})
        return [text for (text,) in cursor.fetchall()]
    cursor.execute("SELECT type, sql FROM sqlite_master WHERE tbl_name = %s AND sql > ''", [table])
    found = cursor.fetchall()
    return [part for kind, sql in found for part in (_parts(sql) if kind == "table" else [sql])]


def describe():
    options = [model._meta for model in apps.get_models()]
    chosen = {rule.name for meta in options for rule in (*meta.constraints, *meta.indexes)}
    tables = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(include_views=True):
            definitions = (re.sub(r"INDEX \S+", "INDEX", d) for d in _definitions(cursor, table))
            rules = chosen & set(connection.introspection.get_constraints(cursor, table))
            tables[table] = {"definitions": sorted(definitions), "rules": sorted(rules)}
            cursor.execute(_ROWS.get(table, f"SELECT count(*) FROM {table}"))
            tables[table]["rows"] = sorted(cursor.fetchall())
    return tables
