"""The formats that decode their own files, one module each.

Start with `base.py` for the interface. To add a format, write a module that defines `FORMAT` and
list it in `BINARY_FORMATS`. The first one that recognises a file reads it.

The decoders are written here because the libraries for these formats load a whole file into memory,
or need a path on disk, which an upload or a member of an archive does not have.
"""

from kinetar.readers.binary import actigraph, axivity, edf, geneactiv, tsdf, unsupported
from kinetar.readers.binary.base import BinaryFormat

BINARY_FORMATS: tuple[BinaryFormat, ...] = (
    axivity.FORMAT,
    geneactiv.FORMAT,
    actigraph.FORMAT,
    edf.FORMAT,
    tsdf.FORMAT,
    unsupported.FORMAT,
)
