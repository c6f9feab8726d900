"""Functions for learned scorers that run in a worker process."""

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
    """Return `item` with the measures of `stored`, and its windows of samples if `with_windows`."""
    recording = stored.decode()[0]
    by_rules = assess(recording, stored.task, side=stored.side)
    return extract_example(item, recording, by_rules, with_windows=with_windows)


def train_packed(examples: Examples, settings: Settings, base: bytes | None) -> PackedModel:
    """Train a scorer, and pack it for the registry.

    Args:
        examples: The measured examples.
        settings: The method and its options.
        base: The file of a latent-knn scorer to relabel with `examples` instead of training.

    Raises:
        InputError: If the examples do not suffice.
    """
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


def personal_scores(stored: StoredRecording, model_files: Sequence[bytes]) -> list[PersonalScore]:
    """Score `stored` with each of the personal scorers' `model_files`.

    A scorer that cannot score this recording is left out.
    """
    recording = stored.decode()[0]
    by_rules = replace(assess(recording, stored.task, side=stored.side), warnings=())
    return [
        PersonalScore.model_validate(vars(rescored) | {"rater": scorer.card.rater})
        for scorer in map(load_scorer, model_files)
        if (rescored := scorer.rescore(recording, by_rules)).scorer == scorer.card.name
    ]


def nearest_recordings(
    model_file: bytes,
    measures: Mapping[str, float | None],
    candidates: Mapping[int, Mapping[str, float | None]],
) -> list[int]:
    """Return the ids of the candidates nearest to a recording in latent space, nearest first.

    Args:
        model_file: The file of a latent-knn scorer.
        measures: The recording's measures. If the scorer needs one that is missing, the result is
            empty.
        candidates: The measures of other recordings, by id.
    """
    learner = load_scorer(model_file).learner
    assert isinstance(learner, LatentKnn)
    query = Example(measures=measures)
    items = {
        key: item
        for key in candidates
        if not learner.missing_input(item := Example(measures=candidates[key]))
    }
    if learner.missing_input(query):
        return []
    query_point, *candidate_points = learner.encode([query, *items.values()])
    distances = dict(
        zip(
            items,
            (float(np.linalg.norm(each - query_point)) for each in candidate_points),
            strict=True,
        )
    )
    return sorted(distances, key=distances.__getitem__)[:NEIGHBOURS]
