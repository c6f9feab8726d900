"""The kinds of model that are trained and stored beside the scorers of catalogue tasks."""

from kinetar_server.scorers.model_kinds import ModelKinds
from kinetar_server.wear.enums import DAILY_WEAR
from kinetar_server.wear.model_kind import WearModelKind

MODEL_KINDS: ModelKinds = {DAILY_WEAR: WearModelKind()}
