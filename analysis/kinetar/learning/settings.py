"""The options of training, and the callback for progress reports.

The command line imports this module at start-up, so it must import nothing slow.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

Progress = Callable[[float, str], None]
"""A callback that receives the fraction done, from 0 to 1, and a name for the current stage."""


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
        """Whether the method learns from windows of the signal instead of from measures."""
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


def silently(fraction: float, stage: str) -> None:
    """Ignore a progress report. This is the default `Progress`."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """Return a callback for one part of a job, which maps 0 to 1 onto `start` to `end`.

    Args:
        progress: The callback of the whole job.
        start: The fraction of the job that is done when the part starts.
        end: The fraction of the job that is done when the part ends.
    """
    return lambda fraction, stage: progress(start + fraction * (end - start), stage)
