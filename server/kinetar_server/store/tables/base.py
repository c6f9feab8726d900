"""What all tables share."""

from sqlalchemy import MetaData
from sqlmodel import SQLModel

# A deleted row's id is never given to another, which may belong to someone else.
FRESH_IDS = {"sqlite_autoincrement": True}


class Row(SQLModel):
    # Alembic can alter only those SQLite constraints that have a name.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
