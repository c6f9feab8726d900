"""The services that the scorer routes need."""

from dataclasses import dataclass

from kinetar_server.accounts.services import AccountServices
from kinetar_server.scorers.model_kinds import ModelKinds


@dataclass(frozen=True, kw_only=True)
class ScorerServices(AccountServices):
    """The services of accounts, and the kinds of model that other features provide."""

    model_kinds: ModelKinds
