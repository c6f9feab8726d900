"""What a worker does for daily wear."""

from functools import lru_cache

from kinetar.tasks.daily_wear import model, periods
from kinetar.tasks.daily_wear.rounds import Wear
from kinetar.tasks.daily_wear.training import Totals
from kinetar_server.core.workers import progress
from kinetar_server.scorers.model_kinds import PackedModel
from kinetar_server.wear.enums import DAILY_WEAR

_unpacked = lru_cache(maxsize=2)(model.WearModel.unpack)


def judge(wear: Wear, content: bytes, doses_s: list[int]) -> periods.Fluctuation:
    return periods.judge(wear, _unpacked(content), doses_s)


def train_packed(totals: Totals) -> PackedModel:
    return pack_model(model.train(totals, progress.report))


def pack_model(trained: model.WearModel) -> PackedModel:
    """Pack the model `trained` for the scorer registry."""
    return PackedModel(task=DAILY_WEAR, card=trained.card, content=trained.pack())
