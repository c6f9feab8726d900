"""The supported file formats, one module each.

Start with `base.py` for the interface, and `plain.py` for the simplest example. To add a format,
write a module that defines `FORMAT` and list it in `FORMATS`. The formats are tried in that order,
and the first one that recognises a header reads the table. Those that find their own table come
first.
"""

from collections.abc import Iterator

from kinetar.readers.formats import (
    actigraph,
    apdm,
    bids,
    empatica,
    geneactiv,
    generic,
    headerless,
    metamotion,
    movella,
    parquet,
    phyphox,
    physics_toolbox,
    plain,
    researchkit,
    sensor_logger,
    sensorlog,
    shimmer,
    witmotion,
    xio,
    xsens,
)
from kinetar.readers.formats.base import Format, Layout
from kinetar.readers.tables.table import Head, Siblings, Table, candidate_tables, first_lines
from kinetar.readers.tables.text import Document

FORMATS = (
    bids.FORMAT,
    actigraph.FORMAT,
    geneactiv.FORMAT,
    apdm.FORMAT,
    xsens.FORMAT,
    empatica.FORMAT,
    *headerless.FORMATS,
    researchkit.FORMAT,
    plain.FORMAT,
    sensor_logger.FORMAT,
    sensorlog.FORMAT,
    movella.FORMAT,
    metamotion.FORMAT,
    shimmer.FORMAT,
    witmotion.FORMAT,
    physics_toolbox.FORMAT,
    xio.FORMAT,
    phyphox.FORMAT,
    parquet.FORMAT,
    generic.FORMAT,
)


def recognise(document: Document, siblings: Siblings) -> tuple[Table, Format, Layout] | None:
    """Find the format of a document.

    Args:
        document: The text that may hold a table of samples.
        siblings: The documents in the same folder.

    Returns:
        The table, its format and its layout, or None if no format recognises it.

    Raises:
        InputError: If a format recognises the document, but cannot read it.
    """
    for table, file_format in _candidates(Head(document, siblings, first_lines(document))):
        if (layout := file_format.layout(table)) is not None:
            return table, file_format, layout
    return None


def _candidates(head: Head) -> Iterator[tuple[Table, Format]]:
    for file_format in FORMATS:
        if file_format.find_table and (table := file_format.find_table(head)):
            yield table, file_format
    for table in candidate_tables(head.document, head.siblings, head.lines):
        yield from ((table, each) for each in FORMATS if not each.find_table)
