"""The XceptionTime method. These tests need torch, and `make test-deep` runs them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch

from kinetar import InputError, Recording, Scorer, Sensor, assess
from kinetar.arrays import runs
from kinetar.learning.comparison import cka
from kinetar.learning.core.settings import FineTuning, Method, Settings
from kinetar.learning.deep import training
from kinetar.learning.deep.network import Backbone, Classifier
from kinetar.learning.deep.standardisation import PerWindow
from kinetar.learning.evaluation import evaluate, fit
from kinetar.learning.reading import read_examples
from kinetar.learning.scorer import train
from kinetar.progress import ignore_progress
from kinetar.simulate import Turning
from tests.support.examples import labelled_folder, simulated_recording
from tests.support.server import kinetar

QUICK = Settings(method=Method.XCEPTIONTIME, epochs=1, pre_epochs=1, filters=1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return labelled_folder(tmp_path_factory.mktemp("folder"), 15)


@pytest.fixture(scope="module")
def examples(folder):
    return read_examples(folder, Turning.task, with_windows=True, progress=ignore_progress)


def test_windows_last_five_seconds_are_standardised_and_keep_the_frequency(examples):
    windows = PerWindow().transform(examples.items[2].windows["rotation"])
    assert windows.shape[1:] == (3, 400)
    assert (windows.mean(axis=2), windows.std(axis=2)) == (
        pytest.approx(0, abs=1e-5),
        pytest.approx(1),
    )
    # The magnitude peaks twice per cycle of 1.02 Hz, which is bin 10 at 0.2 Hz per bin.
    assert np.abs(np.fft.rfft(windows[0, 0])).argmax() == 10


def test_masks_hide_15_percent_in_runs_of_three():
    masked = training.random_masks((200, 3, 400), np.random.default_rng(0))
    lengths = [stop - start for row in masked.reshape(-1, 400) for start, stop in runs(row)]
    assert (masked.mean(), np.mean(lengths)) == pytest.approx((0.15, 3), rel=0.03)


def test_the_full_width_network_has_the_published_number_of_weights():
    assert sum(each.numel() for each in Classifier(Backbone(16), 2).parameters()) == pytest.approx(
        400_000, rel=0.05
    )


def test_fine_tuning_starts_from_the_backbone_and_head_first_freezes_it(examples, monkeypatch):
    windows = np.concatenate([each.windows["rotation"] for each in examples.items])
    sampler = training.WindowSampler([len(windows)])
    backbone = training.pre_train(windows, sampler, QUICK, ignore_progress)
    optimise, unchanged = training._optimise, []

    def recording_optimise(parameters, loss, *rest):
        optimise(parameters, loss, *rest)
        captured = [cell.cell_contents for cell in loss.__closure__]
        [network] = [each for each in captured if isinstance(each, Classifier)]
        pairs = zip(network.body.state_dict().values(), backbone.state_dict().values(), strict=True)
        unchanged.append(all(torch.equal(*pair) for pair in pairs))

    monkeypatch.setattr(training, "_optimise", recording_optimise)
    for scheme in (FineTuning.HEAD_FIRST, FineTuning.ALL):
        labels = np.arange(len(windows)) % 2
        settings = replace(QUICK, fine_tuning=scheme)
        training.fine_tune(
            backbone, windows, labels, sampler, settings, ignore_progress, balanced=True
        )
    assert unchanged == [True, False, False]


def test_pre_training_takes_unrated_recordings_but_none_of_a_test_subject(examples, monkeypatch):
    unrated = [replace(each, label=None) for each in examples.items]
    unrated_subject = [replace(each, subject="unrated") for each in unrated[:2]]
    everyone = examples.with_items(
        replace(each, windows={"rotation": each.windows["rotation"][:1]})
        for each in [*examples.items, *unrated, *unrated_subject]
    )
    counts, pre_train = [], training.pre_train
    monkeypatch.setattr(
        training,
        "pre_train",
        lambda windows, *rest: counts.append(len(windows)) or pre_train(windows, *rest),
    )
    evaluate(everyone, QUICK)
    assert counts == [2 * 12 + 2] * 5


def test_the_network_learns_speeds_round_trips_through_its_file_and_scores_by_vote(examples):
    scorer = train(examples, replace(QUICK, epochs=60, pre_epochs=10, filters=4))
    found = scorer.card.evaluation
    assert (found.accuracy >= 0.8, found.probes["accuracy_with_noise"].value >= 0.8) == (True, True)
    content, recording = scorer.pack(), simulated_recording(2, 15)[0]
    result = assess(recording, Turning.task, scorer=Scorer.unpack(content))
    assert (result.score, "windows were scored 3, 3" in result.reasons[0]) == (3, True)
    assert result == assess(recording, Turning.task, scorer=scorer)
    with pytest.raises(InputError, match="damaged"):
        Scorer.unpack(content[:5000] + content[6000:])

    sensor = recording.sensors["forearm"]
    gyro_alone = Recording({"forearm": Sensor(sensor.time_s, gyro_rads=sensor.gyro_rads)})
    assert assess(gyro_alone, Turning.task, scorer=scorer).scorer == "rules"


def test_a_network_from_method_version_1_gives_the_scores_that_it_gave_then():
    """The file was trained on `labelled_folder`, which is simulated. Never write it again."""
    scorer = Scorer.load(Path(__file__).with_name("xceptiontime-version-1.model"))
    results = [assess(simulated_recording(n, 15)[0], Turning.task, scorer=scorer) for n in range(3)]
    assert [each.score for each in results] == [1, 2, 3]
    continuous = [each.score_continuous for each in results]
    assert continuous == pytest.approx([1.54, 1.8, 1.88], abs=0.03)
    assert "inputs-changed" in [each.code for each in results[0].warnings]


def test_an_epoch_draws_at_most_the_given_number_of_windows_from_each_recording():
    sampler = training.WindowSampler([1, 5, 3], per_recording=2)
    rows = sampler.draw().numpy()
    assert np.bincount(np.digitize(rows, [1, 6])).tolist() == [1, 2, 2]
    assert len(set(rows)) == len(sampler) == 5


def test_only_the_variant_tells_apart_movements_that_differ_only_in_amplitude(examples):
    windows = examples.items[0].windows["rotation"][:1]
    sizes = examples.with_items(
        replace(each, label=n % 2, windows={"rotation": windows / (1 + n % 2)})
        for n, each in enumerate(examples.items)
    )
    settings = replace(QUICK, epochs=40, filters=2)
    paper = fit(sizes, settings, ignore_progress)[1]
    assert np.ptp(paper.predict(sizes.items).continuous) < 1e-4
    _, variant = fit(
        sizes, replace(settings, method=Method.XCEPTIONTIME_AMPLITUDE), ignore_progress
    )
    restored = type(variant).restore(variant.features, variant.arrays())
    assert restored.predict(sizes.items).scores.tolist() == sizes.labels.tolist()


def test_the_variant_round_trips_through_its_file(examples):
    scorer = train(examples, replace(QUICK, method=Method.XCEPTIONTIME_AMPLITUDE))
    recording = simulated_recording(2, 15)[0]
    result = assess(recording, Turning.task, scorer=Scorer.unpack(scorer.pack()))
    assert result.scorer.startswith("xceptiontime-amplitude-")
    assert result == assess(recording, Turning.task, scorer=scorer)


def test_cka_ignores_rotation_and_scale_and_the_command_compares_the_schemes(folder):
    rng = np.random.default_rng(0)
    first, other = rng.normal(size=(2, 300, 6))
    rotated = 3 * first @ np.linalg.qr(rng.normal(size=(6, 6)))[0] + 1
    assert (cka(first, rotated), cka(first, other)) == pytest.approx((1, 0), abs=0.04)

    options = ("--method", "xceptiontime", "--epochs", 1, "--pre-epochs", 1, "--filters", 1)
    found = json.loads(
        kinetar("evaluate", folder, "--task", Turning.task, *options, "--compare", "--json").stdout
    )
    assert (sorted(found["schemes"]), len(found["cka"])) == (["all", "head-first", "none"], 3)
    assert all(0 < each["last_module"] <= 1 for each in found["cka"])
