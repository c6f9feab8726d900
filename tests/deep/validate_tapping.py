"""The networks on real finger tapping. They are slow, so only `make validate-deep` runs them."""

import csv
from dataclasses import replace

import pytest

from kinetar.agreement import formatting
from kinetar.learning import evaluation
from kinetar.learning.comparison import compare_schemes
from kinetar.learning.core.settings import FineTuning, Method, Settings
from kinetar.learning.deep.learner import AmplitudeXceptionTime
from kinetar.learning.deep.standardisation import PerWindow
from kinetar.learning.reading import read_examples
from kinetar.progress import ignore_progress
from tests.validation.scorer_rows import row, two_group_row

pytestmark = pytest.mark.timeout(3600)


@pytest.fixture(scope="module")
def examples(shared_data, tmp_path_factory):
    folder, lines = shared_data / "finger-tapping", ["file,subject,group"]
    for each in csv.DictReader((folder / "index.csv").read_text().splitlines()):
        group = "control" if each["diagnosis"] == "CTRL" else "patient"
        lines.append(f"{folder / each['index_file']},{each['subject']},{group}")
    labels = tmp_path_factory.mktemp("tapping") / "labels.csv"
    labels.write_text("\n".join(lines))
    found = read_examples(labels, "finger-tapping", with_windows=True, progress=ignore_progress)
    assert (len(found) >= 115, found.subject_count) == (True, 27)
    return found


def cells(found) -> str:
    probes = [formatting.number(each.value) for each in found.probes.values()] or ["", ""]
    return " | ".join([row(found, "kappa_linear"), two_group_row(found), *probes])


def test_the_amplitude_variant_beats_the_guess_in_kappa_and_narrowly_in_accuracy(examples, figures):
    settings = Settings(method=Method.XCEPTIONTIME_AMPLITUDE)
    found = compare_schemes(examples, settings, ignore_progress)
    figures |= {f"deep_{scheme}": cells(each) for scheme, each in found.schemes.items()}
    figures["deep_cka"] = "; ".join(
        f"`{each.schemes[0]}` and `{each.schemes[1]}` "
        f"{each.first_module:.2f} and {each.last_module:.2f}"
        for each in found.cka
    )
    default = found.schemes[FineTuning.ALL]
    figures["deep_mae"] = row(default, "mae")
    assert default.intervals["kappa_linear"][0] > 0
    assert default.accuracy >= default.majority.accuracy + 0.02
    # The docs say that the gain in accuracy may be chance. Reword them if this fails.
    assert default.intervals["accuracy"][0] < default.majority.accuracy
    assert all(each.roc.auc.interval[0] > 0.5 for each in found.schemes.values())


def test_the_paper_s_network_is_less_accurate_than_the_guess(examples, figures):
    # The default of 30 epochs of pre-training would double the time that this test takes.
    found = evaluation.evaluate(examples, Settings(method=Method.XCEPTIONTIME, pre_epochs=5))
    figures["deep_paper"] = cells(found)
    assert found.accuracy < found.majority.accuracy


def test_the_variant_without_each_of_its_changes(examples, figures, monkeypatch):
    settings = Settings(method=Method.XCEPTIONTIME_AMPLITUDE, fine_tuning=FineTuning.NONE)
    without_amplitude = examples.with_items(
        replace(each, windows={"rotation": PerWindow().transform(each.windows["rotation"])})
        for each in examples.items
    )
    found = {"per_window": evaluation.evaluate(without_amplitude, settings)}
    for name, value in (("balanced", True), ("windows_per_epoch", None)):
        with monkeypatch.context() as patch:
            patch.setattr(AmplitudeXceptionTime, name, value)
            found[name] = evaluation.evaluate(examples, settings)
    figures |= {f"deep_{name}": cells(each) for name, each in found.items()}
