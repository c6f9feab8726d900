"""How training data is laid out on disk, and how much of it validation by subject needs."""

from pathlib import Path

from kinetar.errors import InputError

MIN_SUBJECTS = 10
MIN_SUBJECTS_PER_CLASS = 3
SUBJECT_HEADINGS = ("subject", "subjectid", "patient", "patientid", "participant", "participantid")
INDEX_FILE_NAMES = ("labels.csv", "labels.xlsx", "index.csv")


def find_index_table(source: Path) -> Path:
    """Return the path of the table that lists the examples.

    Args:
        source: A folder that holds `labels.csv`, `labels.xlsx` or `index.csv`, or the table itself.

    Raises:
        InputError: If the folder holds none of these.
    """
    if not source.is_dir():
        return source
    if index := next(
        (source / name for name in INDEX_FILE_NAMES if (source / name).is_file()), None
    ):
        return index
    raise InputError("The folder has no labels.csv: list each file and its subject in one.")
