"""The base of every JSON body and message."""

import re
from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field

from kinetar_server.core.errors import ErrorCode

LocalTime = Annotated[AwareDatetime, Field(gt=datetime(1900, 1, 1, tzinfo=UTC))]
"""A time with the UTC offset of the place where it was read off a clock."""
PageSize = Annotated[int, Field(ge=1, le=1000)]
TimeCursor = Annotated[str, Field(pattern=r"^-?[0-9]{1,16}_[0-9]{1,18}$")]


def _without_controls(text: str) -> str:
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", text):
        raise ValueError("Remove the control characters")
    return text.strip()


def _not_blank(text: str) -> str:
    if not text:
        raise ValueError("Write something")
    return text


FreeText = Annotated[str, Field(max_length=1000), AfterValidator(_without_controls)]
"""Free text."""
LongText = Annotated[str, Field(max_length=8000), AfterValidator(_without_controls)]
Label = Annotated[str, Field(max_length=40), AfterValidator(_without_controls)]
RequiredText = Annotated[
    str, Field(max_length=200), AfterValidator(_without_controls), AfterValidator(_not_blank)
]


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


class Input(Model):
    model_config = ConfigDict(extra="forbid")  # A misspelt filter must not pass for no filter.


class Problem(Model):
    code: ErrorCode
    message: str
