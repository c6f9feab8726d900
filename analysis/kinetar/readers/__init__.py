"""Files as devices write them in, `Sensor`s out.

containers → table → formats, amended by options → loading → plausibility → merge
"""

from kinetar.readers.options import ReadOptions
from kinetar.readers.reading import Export, read, read_all

__all__ = ["Export", "ReadOptions", "read", "read_all"]
