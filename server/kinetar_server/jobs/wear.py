"""What a worker does for daily wear."""

from functools import lru_cache

from kinetar import InputError, Notice
from kinetar.fluctuation import model, periods
from kinetar.fluctuation.rounds import Limbs, Wear, measure_wear, wrist_and_ankle
from kinetar.fluctuation.training import Totals
from kinetar_server.jobs import progress
from kinetar_server.jobs.work import StoredRecording
from kinetar_server.scorers.shelf import Packed

_unpacked = lru_cache(maxsize=2)(model.WearModel.unpack)


def measure(stored: StoredRecording) -> Wear:
    """A part that cannot be used is no failure: most of a day is usually there all the same."""
    try:
        limbs = Limbs.of(*wrist_and_ankle(stored.decode()[0]))
        return measure_wear(limbs, with_features=True)
    except InputError as error:
        unusable = Notice("unusable", f"A part was left out. {error}")
        return Wear(rounds=[], features=[], not_worn=[], rate_hz=0, warnings=[unusable])


def judge(wear: Wear, content: bytes, doses_s: list[int]) -> periods.Fluctuation:
    return periods.judge(wear, _unpacked(content), doses_s)


def train_packed(totals: Totals) -> Packed:
    return Packed.of(model.train(totals, progress.report))
