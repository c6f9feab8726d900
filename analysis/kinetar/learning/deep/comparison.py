"""Does pre-training help, and does it change what the network learns?"""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean

import numpy as np
import torch

from kinetar.arrays import Floats, Floats32
from kinetar.learning.deep.learner import XceptionTime
from kinetar.learning.evaluation import Evaluation, Trial, of_fold, split
from kinetar.learning.examples import Examples
from kinetar.learning.settings import FineTuning, Progress, Settings, within

_MOST_WINDOWS = 256


@dataclass(frozen=True, kw_only=True)
class Similarity:
    """CKA of two networks' activations on the test subjects, as the mean over folds."""

    schemes: tuple[FineTuning, FineTuning]
    first_module: float
    last_module: float


@dataclass(frozen=True)
class Comparison:
    schemes: dict[FineTuning, Evaluation]
    cka: list[Similarity]


def compare_schemes(examples: Examples, settings: Settings, progress: Progress) -> Comparison:
    """On the same folds. In each, both ways of fine-tuning start from the same pre-training."""
    examples.require_enough()
    trials = {scheme: Trial(examples, settings.method) for scheme in FineTuning}
    alike: dict[tuple[FineTuning, FineTuning], list[list[float]]] = defaultdict(list)
    for number, fold in enumerate(outer := split(examples)):
        own = of_fold(progress, number, len(outer))
        body = XceptionTime.pre_trained(fold.training, settings, within(own, 0, 0.25))
        seen = {}
        for step, scheme in enumerate(FineTuning, start=1):
            learner = XceptionTime.tuned(
                None if scheme is FineTuning.NONE else body,
                fold.training,
                replace(settings, fine_tuning=scheme),
                within(own, step / 4, (step + 1) / 4),
            )
            trials[scheme].add(fold, settings.method, learner)
            seen[scheme] = _ends(learner, np.concatenate(learner.windows(fold.test)))
        for one, other in combinations(FineTuning, 2):
            alike[one, other].append(list(map(cka, seen[one], seen[other])))
    similarities = [
        Similarity(
            schemes=pair,
            first_module=fmean(first for first, _ in by_fold),
            last_module=fmean(last for _, last in by_fold),
        )
        for pair, by_fold in alike.items()
    ]
    return Comparison({scheme: trial.summary() for scheme, trial in trials.items()}, similarities)


def cka(first: Floats, second: Floats) -> float:
    """Linear centred kernel alignment of two tables with a row for each example."""
    one, other = ((centred := x - x.mean(axis=0)) @ centred.T for x in (first, second))
    return float((one * other).sum() / (np.linalg.norm(one) * np.linalg.norm(other)))


def _ends(learner: XceptionTime, windows: Floats32) -> list[Floats]:
    some = torch.tensor(windows[:: -(-len(windows) // _MOST_WINDOWS)])
    with torch.no_grad():
        first, *_, last = learner.network.body.activations(some)
    return [np.asarray(each.flatten(1), dtype=np.float64) for each in (first, last)]
