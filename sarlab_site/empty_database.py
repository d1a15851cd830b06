"""The quick way to make an empty database ready.

Replaying migrations rebuilds the models at every step, and on SQLite the table too. With no rows
to carry along, only the last state matters, so each table is created once, as it ends up.
"""

from collections.abc import Sequence
from typing import Any

from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from records import trail


def create_tables(as_of: Sequence[tuple[str, str]] | None = None) -> ProjectState | None:
    """All or nothing. Returns None, having done nothing, unless the database was empty.

    Tables `as_of` a backup's migrations get no content types or permissions: it brings its own.
    """
    if connection.introspection.table_names():
        return None
    executor: Any = MigrationExecutor(connection)
    graph = executor.loader.graph
    targets = graph.leaf_nodes() if as_of is None else list(as_of)
    if not targets or executor.loader.detect_conflicts():
        return None
    state, plan = executor.loader.project_state(targets), executor.migration_plan(targets)
    with connection.schema_editor() as editor:
        trail.take_turn()
        if connection.introspection.table_names():  # another process began at the same time
            return None
        for model in (MigrationRecorder.Migration, *state.apps.get_models()):
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        for migration, _backwards in plan:
            executor.record_migration(migration)
        executor.check_replacements()
        if as_of is None:
            emit_post_migrate_signal(0, False, connection.alias, apps=state.apps, plan=plan)
    return state
