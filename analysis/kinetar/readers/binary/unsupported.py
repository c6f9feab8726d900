"""Binary files that cannot be read. They are named, so that none is parsed as text."""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from kinetar.errors import InputError
from kinetar.readers.binary.base import BinaryFormat
from kinetar.readers.formats.series import Block
from kinetar.readers.options import ReadOptions
from kinetar.readers.tables.files import File
from kinetar.readers.tables.text import decode_chunks


class _Known(NamedTuple):
    """A format that can be named.

    Attributes:
        name: What a file of the format is, with its article.
        advice: How to get a readable file.
        signature: A pattern for the first bytes, or empty if the format has none.
        suffixes: The suffixes that name the format if the file is binary and has no signature.
    """

    name: str
    advice: str
    signature: bytes = b""
    suffixes: tuple[str, ...] = ()


_REPACK = "unpack it, or pack it as zip or gzip"
_SENSOR_FILE = "give the file that the sensor or its app exported"
_KNOWN = (
    _Known("a MATLAB file", "save it as CSV with writetable", rb"MATLAB \d\.\d MAT", (".mat",)),
    _Known(
        "an HDF5 file",
        "export it as CSV, from Motion Studio if it is APDM's, or else with h5py",
        rb"\x89HDF\r\n",
        (".h5", ".hdf5"),
    ),
    _Known("an Xsens MT binary log", "export it as text from MT Manager", rb"\xfa\xff", (".mtb",)),
    _Known("an Avro file", "write its samples as CSV with fastavro", rb"Obj\x01", (".avro",)),
    _Known(
        "an SQLite database",
        "export its samples as CSV. An ActiGraph .agd has only counts, so give the .gt3x",
        rb"SQLite format 3\x00",
        (".agd", ".sqlite"),
    ),
    _Known("a C3D file", "export its analog channels as CSV with Mokka or ezc3d", b"", (".c3d",)),
    _Known("a FIT file", "convert it with Garmin's FitCSVTool", rb"[\x0c\x0e].{7}\.FIT", (".fit",)),
    _Known("a NumPy file", "save it as CSV with numpy.savetxt", rb"\x93NUMPY", (".npy", ".npz")),
    _Known("an Arrow or Feather file", "save it as Parquet", rb"ARROW1|FEA1", (".feather",)),
    _Known("a Python pickle", "save its table as CSV", rb"\x80[\x02-\x05]", (".pkl", ".pickle")),
    _Known("an R data file", "save it with write.csv", rb"RD[XA][23]\n|X\n\0", (".rds", ".rdata")),
    _Known("an XDF file", "write its samples as CSV with pyxdf", rb"XDF:", (".xdf",)),
    _Known("a TDMS file", "write its samples as CSV with npTDMS", rb"TDSm", (".tdms",)),
    _Known("a Parmay Matrix file", "write its samples as CSV with GGIRread", rb".{512}MDTC"),
    _Known("an activPAL file", "export its raw data as CSV from PALanalysis", b"", (".datx",)),
    _Known("a 7z archive", _REPACK, rb"7z\xbc\xaf", (".7z",)),
    _Known("a RAR archive", _REPACK, rb"Rar!\x1a", (".rar",)),
    _Known("a tar archive", _REPACK, rb".{257}ustar[\0 ]", (".tar",)),
    _Known("a bzip2 file", _REPACK, rb"BZh\d1AY", (".bz2",)),
    _Known("an xz file", _REPACK, rb"\xfd7zXZ", (".xz",)),
    _Known("a Zstandard file", _REPACK, rb"\x28\xb5\x2f\xfd", (".zst",)),
    _Known("a PDF document", _SENSOR_FILE, rb"%PDF-"),
    _Known(
        "an image",
        _SENSOR_FILE,
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP|.{4}ftyp(?:hei|avif|mif1)",
    ),
    _Known("a sound file", _SENSOR_FILE, rb"RIFF.{4}WAVE|ID3[\2-\4]|OggS\0|fLaC|.{4}ftypM4A"),
    _Known(
        "a video",
        "give a sensor's file, or track the hand in it on the camera page",
        rb"\0.{3}(?:ftyp|moov)|\x1a\x45\xdf\xa3|RIFF.{4}AVI ",
    ),
)
_UNKNOWN = _Known(
    "a binary file of an unknown format", "export the recording as CSV with the device's software"
)
# These suffixes belong to formats that are read, so their files get here only if they are damaged
# or are not the file to start from.
_ADVICE_BY_SUFFIX = {
    ".bin": "if it belongs to a TSDF recording, give its folder; otherwise export it as CSV",
    **dict.fromkeys(
        (".cwa", ".gt3x", ".edf", ".bdf", ".parquet"),
        "its start is not what its suffix says, so copy it again",
    ),
}
# Archives, workbooks and Parquet files are binary too, and `tables.containers` opens them.
_CONTAINERS = (b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"PAR1")
# Data loggers pad their text with NUL, so a run of those counts as one character.
_CONTROL = re.compile(r"\x00+|[\x01-\x08\x0e-\x19\x1c-\x1f]")
_MAX_CONTROL_SHARE = 0.02


def _identify(file: File) -> _Known | None:
    """Return the format of a file, or None if it may be text or a container."""
    suffix = file.path.suffix.lower()
    if file.start.startswith(_CONTAINERS) and suffix != ".npz":
        return None
    for known in _KNOWN:
        if known.signature and re.match(known.signature, file.start, re.DOTALL):
            return known
    text = "".join(decode_chunks(io.BytesIO(file.start)))
    controls = len(_CONTROL.findall(text))
    is_blank = bool(text) and not text.strip("\0\xff")
    if not is_blank and controls <= max(1, _MAX_CONTROL_SHARE * len(text.replace("\0", ""))):
        return None
    unknown = _UNKNOWN._replace(advice=_ADVICE_BY_SUFFIX.get(suffix, _UNKNOWN.advice))
    return next((known for known in _KNOWN if suffix in known.suffixes), unknown)


def _refuse(file: File, options: ReadOptions) -> Iterator[Block]:
    known = _identify(file) or _UNKNOWN
    raise InputError(f"This is {known.name}, which Kinetar does not read: {known.advice}.")


FORMAT = BinaryFormat(
    "unsupported",
    tuple(suffix for known in _KNOWN for suffix in known.suffixes),
    lambda file: _identify(file) is not None,
    _refuse,
)
