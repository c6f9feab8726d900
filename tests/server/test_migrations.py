from contextlib import closing

from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from kinetar_server.store.copying import copy_tables
from sqlalchemy import inspect

from kinetar_server.store import migrations, samples
from kinetar_server.store.engines import engines_for
from kinetar_server.store.tables import Row
from tests.server.clients import payloads
from tests.server.stores import add_analysed, contents, fill
from tests.support.places import open_database, place_of


def test_the_migrations_build_the_schema_of_the_models(database, tmp_path):
    def describe(connection):
        schema = inspect(connection)
        return {
            table: (schema.get_check_constraints(table), schema.get_pk_constraint(table))
            for table in Row.metadata.tables
        }

    def compare(session):
        context = MigrationContext.configure(session.connection())
        return compare_metadata(context, Row.metadata), describe(session.connection())

    with closing(engines_for(place_of(tmp_path / "modelled"))) as engines:
        with engines.migrating.begin() as modelled:
            Row.metadata.create_all(modelled)
            # Alembic's comparison overlooks CHECK constraints and primary keys.
            assert database.write_blocking(compare) == ([], describe(modelled))


def test_a_store_of_the_first_schema_opens_with_all_that_it_held(database, tmp_path):
    database.write_blocking(fill)
    with closing(engines_for(place_of(tmp_path / "old"))) as engines:
        with engines.migrating.begin() as old, database.snapshot() as source:
            migrations.upgrade(old, "0001")
            copy_tables(source, old)
            first_tables = set(inspect(old).get_table_names()) - {"alembic_version"}
    with closing(open_database(tmp_path / "old")) as migrated:
        held = migrated.read_blocking(contents)
        assert held == database.read_blocking(contents)
        assert [table for table in sorted(first_tables) if not held[table]] == []
        assert migrated.read_blocking(samples.load, 1) == payloads()
        assert migrated.write_blocking(add_analysed) > len(held["recordings"])
