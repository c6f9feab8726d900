"""Identification of a binary file's labelled signals, by the rules for a table's headings."""

from collections.abc import Sequence
from dataclasses import replace

from kinetar.readers.formats import generic
from kinetar.readers.formats.base import Layout
from kinetar.readers.options import ReadOptions
from kinetar.readers.overrides import apply_options, require_complete
from kinetar.readers.tables.files import File
from kinetar.readers.tables.table import Table
from kinetar.readers.tables.text import Document


def find_channels(
    file: File, labels: Sequence[str], units: Sequence[str], options: ReadOptions
) -> Layout:
    """Return the motion channels among the signals of a file.

    Args:
        file: The file, whose name says what signals that are labelled only x, y and z measure.
        labels: The label of each signal.
        units: The unit of each signal, or an empty string.
        options: The user's choice of signals and units.

    Returns:
        A layout whose columns are the indices of signals. It has no channels if none is motion.

    Raises:
        InputError: If an axis is missing, or a unit is unknown.
    """
    cells = [f"{a} ({unit})" if unit else a for a, unit in zip(labels, units, strict=True)]
    document = Document(file.label, "", file.path.stem.lower(), lambda: iter(()))
    table = Table(document, {}, ",", cells, [], 0)
    # The format has a clock of its own, so a rate stands in for the table's time column.
    options = replace(options, time=None, time_unit=None, rate_hz=1.0)
    layout = apply_options(generic.layout(table) or Layout(()), table, options, [])
    require_complete(layout)
    return layout
