"""Daily-wear functions that run in a worker process."""

from functools import lru_cache

from kinetar.tasks.daily_wear import model, periods
from kinetar.tasks.daily_wear.rounds import Wear
from kinetar.tasks.daily_wear.training import TrainingData
from kinetar_server.core.workers import progress
from kinetar_server.scorers.model_kinds import PackedModel
from kinetar_server.wear.enums import DAILY_WEAR

_unpack_cached = lru_cache(maxsize=2)(model.WearModel.unpack)


def grade_fluctuation(wear: Wear, content: bytes, doses_s: list[int]) -> periods.Fluctuation:
    """Grade the fluctuation in `wear` around the doses `doses_s`, with the model file `content`."""
    return periods.grade_fluctuation(wear, _unpack_cached(content), doses_s)


def train_packed(totals: TrainingData) -> PackedModel:
    """Train a fluctuation model on `totals`, and pack it for the scorer registry.

    Raises:
        InputError: If there are too many totals, or too few.
    """
    return pack_model(model.train(totals, progress.report))


def pack_model(trained: model.WearModel) -> PackedModel:
    """Pack the model `trained` for the scorer registry."""
    return PackedModel(task=DAILY_WEAR, card=trained.card, content=trained.pack())
