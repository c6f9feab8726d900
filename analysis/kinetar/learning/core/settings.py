"""The options of training, and the callback for progress reports.

The command line imports this module at start-up, so it must import nothing slow.
"""

from dataclasses import dataclass
from enum import StrEnum


class Method(StrEnum):
    """A learning method. `auto` selects the best feature-based one by cross-validation."""

    AUTO = "auto"
    TREE = "tree"
    LATENT_KNN = "latent-knn"
    SVM = "svm"
    LOGISTIC = "logistic"
    MLP = "mlp"
    SVR = "svr"
    XCEPTIONTIME = "xceptiontime"
    LATENT_KNN_WIDE = "latent-knn-wide"
    XCEPTIONTIME_AMPLITUDE = "xceptiontime-amplitude"

    @property
    def needs_samples(self) -> bool:
        """Whether the method learns from windows of the signal instead of from measures."""
        return self in (Method.XCEPTIONTIME, Method.XCEPTIONTIME_AMPLITUDE)

    @property
    def stores_examples(self) -> bool:
        """Whether a model keeps its training examples, as points in a latent space."""
        return self in (Method.LATENT_KNN, Method.LATENT_KNN_WIDE)


METHOD_ADVICE = {
    Method.LATENT_KNN: (
        "latent-knn follows its paper, and did no better than the majority guess on real ratings: "
        "use latent-knn-wide."
    ),
    Method.XCEPTIONTIME: (
        "xceptiontime follows its paper, and was less accurate than the majority guess on real "
        "recordings: use xceptiontime-amplitude."
    ),
    Method.XCEPTIONTIME_AMPLITUDE: (
        "xceptiontime-amplitude told patients from controls more accurately than the majority "
        "guess, but on too few people to rule out chance. It showed no skill on the ratings of 14 "
        "people."
    ),
}
"""What to know before choosing a method. The commands' help, the API and the docs all show it."""


class Selection(StrEnum):
    """A method of feature selection."""

    LASSO = "lasso"
    KRUSKAL_WALLIS = "kruskal-wallis"
    MIXED_MODEL = "mixed-model"
    AUC = "auc"
    GREEDY = "greedy"
    ALL = "all"


class FineTuning(StrEnum):
    """How a network is trained after pre-training.

    `all` trains all layers at once, and `head-first` trains only the classifier head before that.
    `none` skips pre-training and starts from random weights.
    """

    ALL = "all"
    HEAD_FIRST = "head-first"
    NONE = "none"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of training. All but `method` and `selection` apply only to the networks."""

    method: Method = Method.AUTO
    selection: Selection | None = None
    """The method of feature selection. None means the learning method's default."""
    fine_tuning: FineTuning = FineTuning.ALL
    epochs: int = 20
    """The number of epochs of fine-tuning."""
    pre_epochs: int = 30
    """The number of epochs of pre-training."""
    filters: int = 4
    """The width of the network. Singh et al. use 16 filters, 50 epochs and 200 pre-training epochs,
    which takes about a hundred times as long as the defaults.
    """
