"""The formats that decode their own files, one module each.

Start with `base.py` for the interface. To add a format, write a module that defines `FORMAT` and
list it in `BINARY_FORMATS`. The first one that recognises a file reads it.
"""

from kinetar.readers.binary.base import BinaryFormat

BINARY_FORMATS: tuple[BinaryFormat, ...] = ()
