"""Fits the freezing model to the data of Ribeiro De Souza et al. 2022, and prints `model.toml`.

Run it as `python -m kinetar.tasks.standing.freezing.fitting FOLDER`. The folder holds a file for
each shank, `recordings.csv` (`file`, `recording`, `person`) and `events.csv` (`recording`, `kind`,
`start_s`, `end_s`).
"""

import argparse
import csv
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from kinetar.arrays import Floats, Mask
from kinetar.errors import InputError
from kinetar.orientation.motion import Motion
from kinetar.readers.reading import read
from kinetar.recording import Placement, Recording
from kinetar.results import Span
from kinetar.tasks.preparation import Unusable, prepare
from kinetar.tasks.standing import TASKS
from kinetar.tasks.standing.freezing.features import frame_times, leg_features
from kinetar.tasks.standing.freezing.model import FreezingModel, predictors

_HEAD = """\
# The model that tells freezing from stepping. `fitting.py` writes this file.
#
# Fitted only to a subset of the shank recordings and experts' labels of Ribeiro De Souza et al.
# 2022, Frontiers in Neuroscience, doi:10.3389/fnins.2022.832463. See model.LICENSE.
#
# The log odds of freezing are  intercept + stepping * ln(s + 2) + trembling * ln(t + 2),  where s
# and t are the root mean square angular velocity over 3 s, in °/s, below 2 Hz and from 3 to 8 Hz.
"""


@dataclass(frozen=True, eq=False)
class LabelledLeg:
    """One sensor's recording, with the freezes that experts marked in it."""

    person: str
    recording: str
    motion: Motion
    freezes: tuple[Span, ...]


def read_legs(folder: Path) -> list[LabelledLeg]:
    """Read the recordings in `folder`, leaving out those whose `placement` is not a lower leg.

    Raises:
        InputError: A file is unreadable or unusable, or a table lacks a column.
    """

    def table(name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((folder / name).read_text(encoding="utf-8-sig").splitlines()))

    task, legs = next(each for each in TASKS if Placement.SHIN in each.placements), []
    try:
        events = [each for each in table("events.csv") if each["kind"] == "freeze"]
        for row in table("recordings.csv"):
            if not row.get("placement", "shank").startswith(("shank", "ankle")):
                continue
            recording = Recording({Placement.SHIN: read(folder / row["file"])})
            prepared = prepare(recording, task)
            if isinstance(prepared, Unusable):
                raise InputError(f"{row['file']}: {prepared.cause.message}")
            own = [each for each in events if each["recording"] == row["recording"]]
            freezes = tuple(Span(float(each["start_s"]), float(each["end_s"])) for each in own)
            legs.append(LabelledLeg(row["person"], row["recording"], prepared.lead, freezes))
    except KeyError as error:
        raise InputError(f"A table in {folder} lacks the column {error}.") from None
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"{folder} cannot be read: {error}") from None
    return legs


def labelled_frames(leg: LabelledLeg) -> tuple[Floats, Mask]:
    """Return the predictors of each observed frame of `leg`, and whether it is frozen."""
    time_s = frame_times(leg.motion)
    features = leg_features(leg.motion, time_s)
    frozen = np.zeros(len(time_s), dtype=bool)
    for freeze in leg.freezes:
        frozen |= (freeze.start_s <= time_s) & (time_s < freeze.end_s)
    return predictors(features)[features.observed], frozen[features.observed]


def fit(frames: Sequence[tuple[Floats, Mask]]) -> FreezingModel:
    """Fit the model to `frames`, the `labelled_frames` of each recording.

    Raises:
        InputError: The frames are all frozen, or none is.
    """
    if len({bool(each) for _, frozen in frames for each in frozen}) < 2:
        raise InputError("The recordings must hold time both with and without freezing.")
    inputs, frozen = (np.concatenate(each) for each in zip(*frames, strict=True))
    fitted = LogisticRegression(tol=1e-8).fit(inputs, frozen)
    coefficients = (*fitted.intercept_, *fitted.coef_[0])
    return FreezingModel(*(round(float(each), 2) for each in coefficients))


def main() -> None:
    """Print the model file for the folder that the command line names."""
    parser = argparse.ArgumentParser(description="Fit the freezing model, and print it.")
    parser.add_argument("folder", type=Path, help="the recordings and their labels")
    try:
        model = fit([labelled_frames(leg) for leg in read_legs(parser.parse_args().folder)])
    except InputError as error:
        parser.error(str(error))
    print(_HEAD, *(f"{key} = {value}" for key, value in asdict(model).items()), sep="\n")


if __name__ == "__main__":
    main()
