"""What can be chosen about training. The command line imports this, so it stays light."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

Progress = Callable[[float, str], None]
"""Is told the share that is done, and what is being done."""


class Method(StrEnum):
    AUTO = "auto"
    TREE = "tree"
    LATENT_KNN = "latent-knn"
    SVM = "svm"
    LOGISTIC = "logistic"
    MLP = "mlp"
    SVR = "svr"
    XCEPTIONTIME = "xceptiontime"

    @property
    def needs_samples(self) -> bool:
        return self is Method.XCEPTIONTIME


class Selection(StrEnum):
    """How features are chosen."""

    LASSO = "lasso"
    KRUSKAL_WALLIS = "kruskal-wallis"
    MIXED_MODEL = "mixed-model"
    AUC = "auc"
    GREEDY = "greedy"
    ALL = "all"


class FineTuning(StrEnum):
    """Of a network after pre-training. `none` starts from random weights instead."""

    ALL = "all"
    HEAD_FIRST = "head-first"
    NONE = "none"


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: Method = Method.AUTO
    selection: Selection | None = None
    """By default the method's own."""
    fine_tuning: FineTuning = FineTuning.ALL
    epochs: int = 20
    pre_epochs: int = 30
    filters: int = 4
    """Singh et al. have 50, 200 and 16, which take a hundred times as long."""


def silently(share: float, stage: str) -> None:
    """The `Progress` that tells nobody."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """For one part of the work."""
    return lambda share, stage: progress(start + share * (end - start), stage)
