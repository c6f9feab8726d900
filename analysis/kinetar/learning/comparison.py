"""A comparison of the fine-tuning schemes, by accuracy and by what the networks learn."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean

import numpy as np

from kinetar.arrays import Floats, Floats32
from kinetar.learning.core.examples import Examples
from kinetar.learning.core.settings import FineTuning, Settings
from kinetar.learning.deep.learner import NETWORK_METHODS, XceptionTime
from kinetar.learning.evaluation import CrossValidation, Evaluation, fold_progress, split
from kinetar.progress import Progress, sub_progress

_MAX_WINDOWS = 256


@dataclass(frozen=True, kw_only=True)
class Similarity:
    """The similarity of two networks' activations on the test subjects, averaged over folds.

    Attributes:
        schemes: The fine-tuning schemes of the two networks.
        first_module: The CKA, from 0 to 1, of the outputs of their first modules.
        last_module: The CKA of the outputs of their last modules.
    """

    schemes: tuple[FineTuning, FineTuning]
    first_module: float
    last_module: float


@dataclass(frozen=True)
class Comparison:
    """The cross-validation of each fine-tuning scheme, and the similarity of each pair."""

    schemes: dict[FineTuning, Evaluation]
    cka: list[Similarity]


def compare_schemes(examples: Examples, settings: Settings, progress: Progress) -> Comparison:
    """Cross-validate all fine-tuning schemes on the same folds.

    In each fold, the two schemes that use pre-training start from the same pre-trained weights.

    Args:
        examples: The examples, with their signal windows.
        settings: The options of training, with one of the networks as `method`. `fine_tuning`
            is ignored.
        progress: The callback that receives progress reports.

    Returns:
        The metrics of each scheme, and the similarity of each pair of schemes.

    Raises:
        InputError: If there are too few subjects or classes, or the recordings share no sensor.
    """
    examples.require_enough()
    network = NETWORK_METHODS[settings.method]
    validations = {scheme: CrossValidation(examples, settings.method) for scheme in FineTuning}
    cka_by_pair: dict[tuple[FineTuning, FineTuning], list[list[float]]] = defaultdict(list)
    for number, fold in enumerate(outer := split(examples)):
        report = fold_progress(progress, number, len(outer))
        backbone = network.pre_train(fold.training, settings, sub_progress(report, 0, 0.25))
        activations = {}
        for step, scheme in enumerate(FineTuning, start=1):
            learner = network.fine_tune(
                None if scheme is FineTuning.NONE else backbone,
                fold.training,
                replace(settings, fine_tuning=scheme),
                sub_progress(report, step / 4, (step + 1) / 4),
            )
            validations[scheme].add(fold, settings.method, learner)
            activations[scheme] = _activations(learner, np.concatenate(learner.windows(fold.test)))
        for one, other in combinations(FineTuning, 2):
            cka_by_pair[one, other].append(list(map(cka, activations[one], activations[other])))
    similarities = [
        Similarity(
            schemes=pair,
            first_module=fmean(first for first, _ in by_fold),
            last_module=fmean(last for _, last in by_fold),
        )
        for pair, by_fold in cka_by_pair.items()
    ]
    return Comparison(
        {scheme: validation.summary() for scheme, validation in validations.items()}, similarities
    )


def cka(first: Floats, second: Floats) -> float:
    """Return the linear centred kernel alignment of `first` and `second`, one row per example."""
    first_gram, second_gram = ((centred := x - x.mean(axis=0)) @ centred.T for x in (first, second))
    return float(
        (first_gram * second_gram).sum()
        / (np.linalg.norm(first_gram) * np.linalg.norm(second_gram))
    )


def _activations(learner: XceptionTime, windows: Floats32) -> list[Floats]:
    """Return the first and the last module's activations for an even sample of `windows`."""
    return learner.outer_activations(windows[:: -(-len(windows) // _MAX_WINDOWS)])
