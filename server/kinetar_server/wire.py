"""The base of every JSON body and message."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from kinetar_server.vocabulary import NAME_PATTERN

LocalTime = Annotated[AwareDatetime, Field(gt=datetime(1900, 1, 1, tzinfo=UTC))]
"""A time with the UTC offset of the place where it was read off a clock."""
PatientCode = Annotated[str, Field(pattern=NAME_PATTERN)]
PageSize = Annotated[int, Field(ge=1, le=1000)]
TimeCursor = Annotated[str, Field(pattern=r"^-?[0-9]{1,16}_[0-9]{1,18}$")]


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


class Input(Model):
    model_config = ConfigDict(extra="forbid")  # A misspelt filter must not pass for no filter.
