"""The model file format: a zip archive of a JSON manifest and NumPy arrays.

Nothing is pickled, so opening a file cannot run code.
"""

import hashlib
import io
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TypeVar
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

import numpy as np
from pydantic import TypeAdapter, ValidationError

from kinetar.errors import InputError
from kinetar.modelling.parameters import Arrays

Card = TypeVar("Card")
Model = TypeVar("Model")

MODEL_FORMAT = 1
MAX_MODEL_BYTES = 64 * 2**20
_MANIFEST = "manifest.json"
_DAMAGE_ERRORS = (
    BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    ValueError,
    TypeError,
    RuntimeError,
)


class WrongModelKindError(InputError):
    """An error for a valid model file of another kind, such as a daily-wear model."""


def pack(kind: str, card: object, arrays: Arrays) -> bytes:
    """Return the bytes of a model file.

    Args:
        kind: The kind of model, which `unpack` checks.
        card: A dataclass that describes the model. It is stored as JSON.
        arrays: The model's parameters, by name.
    """
    card_json = TypeAdapter(type(card)).dump_python(card, mode="json")
    manifest = {"format": MODEL_FORMAT, "kind": kind, "card": card_json}
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        archive.writestr(ZipInfo(_MANIFEST), json.dumps(manifest, indent=1), ZIP_DEFLATED)
        for name, array in arrays.items():
            member = io.BytesIO()
            np.save(member, array, allow_pickle=False)
            archive.writestr(ZipInfo(f"{name}.npy"), member.getvalue(), ZIP_DEFLATED)
    return content.getvalue()


def unpack(content: bytes, kind: str, card_type: type[Card]) -> tuple[Card, Arrays]:
    """Parse a model file.

    Call this, and any validation of the arrays, inside `damage_as_input_error`.

    Args:
        content: The bytes of the file.
        kind: The kind of model that is expected.
        card_type: The dataclass to validate the card against.

    Returns:
        The card and the arrays.

    Raises:
        OtherKindError: If the file holds another kind of model.
        InputError: If the file is too large or has a newer format.
    """
    with ZipFile(io.BytesIO(content)) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()))
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["format"] > MODEL_FORMAT:
            raise InputError("This model was made by a newer Kinetar: upgrade Kinetar.")
        if manifest["kind"] != kind:
            raise WrongModelKindError(
                f"This is a model of {manifest['kind']!r:.30}: give one of {kind!r}."
            )
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
            if name.endswith(".npy")
        }
    return TypeAdapter(card_type).validate_python(manifest["card"]), arrays


def load(path: str | PathLike[str], parse: Callable[[bytes], Model]) -> Model:
    """Read a model file from disk.

    Args:
        path: The file to read.
        parse: A function that builds the model from the file's bytes.

    Returns:
        The model.

    Raises:
        InputError: If the file is unreadable, too large or invalid. The message starts with the
            path.
    """
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_MODEL_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}: give the path of a model.") from None
    try:
        _check_size(len(content))
        return parse(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def arrays_with_prefix(prefix: str, arrays: Arrays) -> Arrays:
    """Return the `arrays` whose names start with `prefix`, with the prefix removed."""
    return {k.removeprefix(prefix): array for k, array in arrays.items() if k.startswith(prefix)}


def digest(arrays: Arrays, about: str = "") -> str:
    """Return the eight-digit hash of `arrays` and the text `about` that ends a model's name."""
    sha256 = hashlib.sha256(about.encode())
    for _, array in sorted(arrays.items()):
        sha256.update(array.tobytes())
    return sha256.hexdigest()[:8]


@contextmanager
def damage_as_input_error() -> Iterator[None]:
    """Convert the errors that a damaged model file can cause into `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE_ERRORS, OSError, MemoryError, AttributeError) as error:
        cause = "its card is wrong" if isinstance(error, ValidationError) else f"{error!s:.80}"
        raise InputError(
            f"The model file is damaged, or none of Kinetar's ({cause}): copy or train it again."
        ) from None


def _check_size(size_bytes: int) -> None:
    if size_bytes > MAX_MODEL_BYTES:
        raise InputError(f"A model holds up to {MAX_MODEL_BYTES // 2**20} MiB: this is none.")
