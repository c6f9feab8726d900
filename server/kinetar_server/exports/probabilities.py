"""The columns in which the CSV exports give a score's probabilities."""

from collections.abc import Sequence

PROBABILITY_COLUMNS = tuple(f"score_probability_{score}" for score in range(5))


def probability_cells(probabilities: Sequence[float] | None) -> Sequence[float | None]:
    """Return the cells of `PROBABILITY_COLUMNS`, which are empty if `probabilities` is None."""
    return probabilities or [None] * len(PROBABILITY_COLUMNS)
