"""Readers that turn the files of phone apps and wearable sensors into `Sensor` objects.

Start with `reading.py`, which holds `read` and `read_all` and runs these stages in order:

1. `tables` opens files, archives and workbooks, and finds the tables in them.
2. `discovery` asks each of the `formats` whether it recognises a table, applies the user's
   `options` through `overrides`, and groups the tables by device.
3. `loading` reads the numbers of tables and converts them to SI units, and the `binary` formats
   decode their own files. The readings go to a `spool`, which is on disk for a long recording.
4. `assembly` has `plausibility` reject timestamps and units that cannot be right. It then takes the
   readings from the spool, whole or in `stretches` of time, and `merge` puts them on one time base.

docs/formats.md lists the supported formats.
"""

from kinetar.readers.options import ReadOptions
from kinetar.readers.reading import Export, read, read_all

__all__ = ["Export", "ReadOptions", "read", "read_all"]
