"""The base of every JSON body and message."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

LocalTime = Annotated[AwareDatetime, Field(gt=datetime(1900, 1, 1, tzinfo=UTC))]
"""A time with the UTC offset of the place where it was read off a clock."""


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )
