"""The networks on real finger tapping. They are slow, so only `make validate-deep` runs them."""

import csv
from dataclasses import replace

import pytest

from kinetar.agreement import formatting
from kinetar.learning.comparison import compare_schemes
from kinetar.learning.core.settings import FineTuning, Method, Settings
from kinetar.learning.deep.learner import AmplitudeXceptionTime
from kinetar.learning.deep.standardisation import PerWindow
from kinetar.learning.evaluation import evaluate
from kinetar.learning.reading import read_examples
from kinetar.progress import ignore_progress
from tests.validation.scorer_rows import row, two_group_row

pytestmark = pytest.mark.timeout(3600)

VARIANT = Settings(method=Method.XCEPTIONTIME_AMPLITUDE)
WITHOUT_PRE_TRAINING = replace(VARIANT, fine_tuning=FineTuning.NONE)


def index_of(folder):
    return csv.DictReader((folder / "index.csv").read_text().splitlines())


def read_listed(lines, folder):
    (folder / "labels.csv").write_text("\n".join(lines))
    return read_examples(folder, "finger-tapping", with_windows=True, progress=ignore_progress)


@pytest.fixture(scope="module")
def examples(shared_data, tmp_path_factory):
    folder, lines = shared_data / "finger-tapping", ["file,subject,group"]
    for each in index_of(folder):
        group = "control" if each["diagnosis"] == "CTRL" else "patient"
        lines.append(f"{folder / each['index_file']},{each['subject']},{group}")
    found = read_listed(lines, tmp_path_factory.mktemp("tapping"))
    # The rules may refuse to score a few of the 120 trials, which are then left out.
    assert (len(found) >= 115, found.subject_count) == (True, 27)
    return found


@pytest.fixture(scope="module")
def variant(examples):
    return compare_schemes(examples, VARIANT, ignore_progress)


def cells(found) -> str:
    probes = [formatting.number(each.value) for each in found.probes.values()] or ["", ""]
    return " | ".join([row(found, "kappa_linear"), two_group_row(found), *probes])


def test_the_variant_beats_the_guess_in_kappa_and_narrowly_in_accuracy(examples, variant, figures):
    default = variant.schemes[FineTuning.ALL]
    figures |= {f"deep_{scheme}": cells(each) for scheme, each in variant.schemes.items()} | {
        "deep_patient_trials": int(examples.labels.sum()),
        "deep_control_trials": int((examples.labels == 0).sum()),
        "deep_guess": formatting.number(default.majority.accuracy),
        "deep_cka": "; ".join(
            f"`{each.schemes[0]}` and `{each.schemes[1]}` "
            f"{each.first_module:.2f} and {each.last_module:.2f}"
            for each in variant.cka
        ),
    }
    assert default.intervals["kappa_linear"][0] > 0
    assert default.accuracy >= default.majority.accuracy + 0.02
    # The docs say that the gain in accuracy may be chance. Reword them if this fails.
    assert default.intervals["accuracy"][0] < default.majority.accuracy
    assert all(each.roc.auc.interval[0] > 0.6 for each in variant.schemes.values())


def test_the_paper_s_network_is_less_accurate_than_the_guess(examples, figures):
    # The default of 30 epochs of pre-training would double the time that this test takes.
    found = evaluate(examples, Settings(method=Method.XCEPTIONTIME, pre_epochs=5))
    figures["deep_paper"] = cells(found)
    assert found.accuracy < found.majority.accuracy


def test_standardising_each_window_lowers_the_auc(examples, variant, figures):
    without_amplitude = examples.with_items(
        replace(each, windows={"rotation": PerWindow().transform(each.windows["rotation"])})
        for each in examples.items
    )
    found = evaluate(without_amplitude, WITHOUT_PRE_TRAINING)
    figures["deep_per_window"] = cells(found)
    assert found.roc.auc.value < variant.schemes[FineTuning.NONE].roc.auc.value - 0.05


def test_class_weights_keep_the_auc_but_take_the_accuracy_below_the_guess(
    examples, variant, figures, monkeypatch
):
    monkeypatch.setattr(AmplitudeXceptionTime, "balanced", True)
    found = evaluate(examples, WITHOUT_PRE_TRAINING)
    figures["deep_balanced"] = cells(found)
    assert found.accuracy < found.majority.accuracy
    assert abs(found.roc.auc.value - variant.schemes[FineTuning.NONE].roc.auc.value) < 0.05


def test_training_on_all_windows_does_not_raise_the_auc(examples, variant, figures, monkeypatch):
    monkeypatch.setattr(AmplitudeXceptionTime, "windows_per_epoch", None)
    found = evaluate(examples, WITHOUT_PRE_TRAINING)
    figures["deep_all_windows"] = cells(found)
    assert found.roc.auc.value < variant.schemes[FineTuning.NONE].roc.auc.value + 0.05


def test_logistic_regression_on_the_measures_is_set_beside_them(examples, figures):
    found = evaluate(examples, Settings(method=Method.LOGISTIC))
    figures["deep_measures"] = cells(found)
    assert found.roc.auc.value > 0.5


@pytest.mark.parametrize("method", [Method.XCEPTIONTIME, Method.XCEPTIONTIME_AMPLITUDE])
def test_the_few_rated_hands_teach_a_network_no_skill(shared_data, tmp_path, figures, method):
    folder = shared_data / "rated-hands"
    lines = [f"{folder / e['gyroscope']},{e['person']},{e['score']}" for e in index_of(folder)]
    found = evaluate(read_listed(["file,subject,score", *lines], tmp_path), Settings(method=method))
    for name, each in ((method, found), ("guess", found.majority)):
        figures[f"deep_hands_{name}"] = row(each, "mae", "accuracy", "kappa_linear")
    assert (found.n, found.subjects) == (40, 14)
    assert "No skill is shown" in found.doubts[0]
