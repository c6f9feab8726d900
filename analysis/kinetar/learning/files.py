"""Model files: a zip of a JSON manifest and plain arrays. Opening one runs nothing of it."""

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
from kinetar.learning.learner import Arrays

Card = TypeVar("Card")
Model = TypeVar("Model")

MODEL_FORMAT = 1
MAX_MODEL_BYTES = 64 * 2**20
_MANIFEST = "manifest.json"
_FAULTS = (BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, RuntimeError)


class OtherKindError(InputError):
    """A sound model, but for something else."""


def pack(kind: str, card: object, arrays: Arrays) -> bytes:
    written = TypeAdapter(type(card)).dump_python(card, mode="json")
    manifest = {"format": MODEL_FORMAT, "kind": kind, "card": written}
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        archive.writestr(ZipInfo(_MANIFEST), json.dumps(manifest, indent=1), ZIP_DEFLATED)
        for name, array in arrays.items():
            member = io.BytesIO()
            np.save(member, array, allow_pickle=False)
            archive.writestr(ZipInfo(f"{name}.npy"), member.getvalue(), ZIP_DEFLATED)
    return content.getvalue()


def unpack(content: bytes, kind: str, card_type: type[Card]) -> tuple[Card, Arrays]:
    """Call it, and whatever checks the arrays, within `refusing_damage`."""
    with ZipFile(io.BytesIO(content)) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()))
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["format"] > MODEL_FORMAT:
            raise InputError("This model was made by a newer Kinetar: upgrade Kinetar.")
        if manifest["kind"] != kind:
            raise OtherKindError(
                f"This is a model of {manifest['kind']!r:.30}: give one of {kind!r}."
            )
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
            if name.endswith(".npy")
        }
    return TypeAdapter(card_type).validate_python(manifest["card"]), arrays


def load(path: str | PathLike[str], opener: Callable[[bytes], Model]) -> Model:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_MODEL_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}: give the path of a model.") from None
    try:
        _check_size(len(content))
        return opener(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def under(prefix: str, arrays: Arrays) -> Arrays:
    return {k.removeprefix(prefix): array for k, array in arrays.items() if k.startswith(prefix)}


def digest(arrays: Arrays, about: str = "") -> str:
    """What a model's name ends in."""
    found = hashlib.sha256(about.encode())
    for _, array in sorted(arrays.items()):
        found.update(array.tobytes())
    return found.hexdigest()[:8]


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_FAULTS, OSError, MemoryError, AttributeError) as error:
        cause = "its card is wrong" if isinstance(error, ValidationError) else f"{error!s:.80}"
        raise InputError(
            f"The model file is damaged, or none of Kinetar's ({cause}): copy or train it again."
        ) from None


def _check_size(size_bytes: int) -> None:
    if size_bytes > MAX_MODEL_BYTES:
        raise InputError(f"A model holds up to {MAX_MODEL_BYTES // 2**20} MiB: this is none.")
