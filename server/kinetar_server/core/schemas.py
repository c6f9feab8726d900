"""The base classes and shared field types of all JSON bodies and messages."""

import re
from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field

from kinetar_server.core.errors import ErrorCode

LocalTime = Annotated[AwareDatetime, Field(gt=datetime(1900, 1, 1, tzinfo=UTC))]
"""A time with the UTC offset of the place where it was taken."""
PageSize = Annotated[int, Field(ge=1, le=1000)]
TimeCursor = Annotated[str, Field(pattern=r"^-?[0-9]{1,16}_[0-9]{1,18}$")]


def _clean_text(text: str) -> str:
    """Return `text` without surrounding white space, and reject control characters in it."""
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", text):
        raise ValueError("Remove the control characters")
    return text.strip()


def _require_not_blank(text: str) -> str:
    if not text:
        raise ValueError("Write something")
    return text


FreeText = Annotated[str, Field(max_length=1000), AfterValidator(_clean_text)]
"""Text that a person typed, such as a note."""
LongText = Annotated[str, Field(max_length=8000), AfterValidator(_clean_text)]
Label = Annotated[str, Field(max_length=40), AfterValidator(_clean_text)]
RequiredText = Annotated[
    str, Field(max_length=200), AfterValidator(_clean_text), AfterValidator(_require_not_blank)
]


class Model(BaseModel):
    """The immutable base class of API models.

    The docstrings of a subclass and of its fields become descriptions in the OpenAPI document.
    """

    model_config = ConfigDict(
        frozen=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


class Input(Model):
    """The base class of request models, which reject unknown fields."""

    # If unknown fields were ignored, a misspelt filter would silently match everything.
    model_config = ConfigDict(extra="forbid")


class Problem(Model):
    """The body of every error response: a stable code, and a message for people to read."""

    code: ErrorCode
    message: str
