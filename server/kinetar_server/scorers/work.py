"""What a worker does for learned scorers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kinetar import InputError, assess
from kinetar.learning.core.examples import Example, Examples
from kinetar.learning.core.settings import Settings
from kinetar.learning.extraction import extract_example
from kinetar.learning.methods.latent import NEIGHBOURS, LatentKnn
from kinetar.learning.scorer import Scorer, train
from kinetar.modelling.files import WrongModelKindError
from kinetar_server.core.workers import progress
from kinetar_server.recordings.work import StoredRecording, load_scorer
from kinetar_server.scorers.model_kinds import ModelKinds, PackedModel
from kinetar_server.scorers.schemas import PersonalScore


def measure(stored: StoredRecording, item: Example, with_windows: bool) -> Example:
    recording = stored.decode()[0]
    by_rules = assess(recording, stored.task, side=stored.side)
    return extract_example(item, recording, by_rules, with_windows=with_windows)


def train_packed(examples: Examples, settings: Settings, base: bytes | None) -> PackedModel:
    if base:
        return PackedModel.of(Scorer.unpack(base).relabelled(examples))
    return PackedModel.of(train(examples, settings, progress.report))


def import_model(content: bytes, kinds: ModelKinds) -> PackedModel:
    """Validate the uploaded model file `content`, which is a scorer or of one of `kinds`.

    Raises:
        InputError: If the file is damaged, or its model is for no known task.
    """
    for kind in kinds.values():
        with suppress(WrongModelKindError):
            return kind.unpack(content)
    scorer = Scorer.unpack(content)
    if scorer.card.task is None:
        raise InputError("This model names no task: train it again with --task.")
    scorer.require_task(scorer.card.task)
    return PackedModel.of(scorer)


def personal_scores(stored: StoredRecording, contents: Sequence[bytes]) -> list[PersonalScore]:
    recording = stored.decode()[0]
    by_rules = replace(assess(recording, stored.task, side=stored.side), warnings=())
    return [
        PersonalScore.model_validate(vars(own) | {"rater": scorer.card.rater})
        for scorer in map(load_scorer, contents)
        if (own := scorer.rescore(recording, by_rules)).scorer == scorer.card.name
    ]


def nearest(
    content: bytes,
    own: Mapping[str, float | None],
    others: Mapping[int, Mapping[str, float | None]],
) -> list[int]:
    learner = load_scorer(content).learner
    assert isinstance(learner, LatentKnn)
    asked = Example(measures=own)
    items = {
        key: item
        for key in others
        if not learner.missing_input(item := Example(measures=others[key]))
    }
    if learner.missing_input(asked):
        return []
    here, *there = learner.encode([asked, *items.values()])
    distances = dict(
        zip(items, (float(np.linalg.norm(each - here)) for each in there), strict=True)
    )
    return sorted(distances, key=distances.__getitem__)[:NEIGHBOURS]
