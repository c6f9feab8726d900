from contextlib import closing, contextmanager

from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect

from kinetar import assess
from kinetar_server.app.store import METADATA
from kinetar_server.core import migrations
from kinetar_server.core.db.copying import copy_tables
from kinetar_server.core.db.engines import engines_for
from kinetar_server.recordings import results, samples
from tests.server.clients import TASK, payloads, sample_recording
from tests.server.sample_rows import fill_initial_tables
from tests.server.stores import add_analysed, contents
from tests.support.databases import open_database, store_location


@contextmanager
def migrating(data):
    with (
        closing(engines_for(store_location(data))) as engines,
        engines.migrating.begin() as connection,
    ):
        yield connection


def test_the_migrations_build_the_schema_of_the_models(database, tmp_path):
    def describe(connection):
        schema = inspect(connection)
        return {
            table: (schema.get_check_constraints(table), schema.get_pk_constraint(table))
            for table in METADATA.tables
        }

    def compare(session):
        context = MigrationContext.configure(session.connection())
        return compare_metadata(context, METADATA), describe(session.connection())

    with migrating(tmp_path / "modelled") as modelled:
        METADATA.create_all(modelled)
        # Alembic's comparison overlooks CHECK constraints and primary keys.
        assert database.write_blocking(compare) == ([], describe(modelled))


def test_a_store_of_the_first_schema_opens_with_all_that_it_held(database, tmp_path):
    database.write_blocking(fill_initial_tables)
    with migrating(tmp_path / "old") as old:
        migrations.upgrade(old, "0001")
        database.read_blocking(lambda session: copy_tables(session.connection(), old, METADATA))
        first_tables = set(inspect(old).get_table_names()) - {"alembic_version"}
    with closing(open_database(tmp_path / "old")) as migrated:
        held = migrated.read_blocking(contents)
        assert held == database.read_blocking(contents)
        assert {table for table, rows in held.items() if rows} == first_tables
        assert migrated.read_blocking(samples.load, 1) == payloads()
        assert migrated.read_blocking(results.require_assessment, 1) == assess(
            sample_recording(), TASK
        )
        erased_id = len(held["recordings"]) + 1
        assert migrated.write_blocking(add_analysed) > erased_id
