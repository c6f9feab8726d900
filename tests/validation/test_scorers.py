"""The methods on measures, against experts' ratings of 489 videos of finger tapping."""

import csv
import json
from collections import defaultdict
from dataclasses import replace
from statistics import median_low

import pytest

from kinetar.learning.core.settings import Method, Selection, Settings
from kinetar.learning.evaluation import evaluate
from kinetar.learning.methods import FEATURE_METHODS
from kinetar.learning.reading import read_examples
from kinetar.progress import ignore_progress
from tests.support.server import kinetar
from tests.validation.scorer_rows import row, two_group_row

COLUMNS = ("mae", "accuracy", "kappa_linear")


@pytest.fixture(scope="module")
def examples(shared_data):
    """The table's rows are the recordings of ratings.csv in their order, as their labels show."""
    folder, experts = shared_data / "rated-tapping", defaultdict(dict)
    for each in csv.DictReader((folder / "ratings.csv").read_text().splitlines()):
        if each["rater"].startswith("expert"):
            experts[each["recording"]][each["rater"]] = int(each["score"])
    found = read_examples(
        folder / "features.csv", None, with_windows=False, progress=ignore_progress
    )
    items = [replace(item, ratings=experts[f"r{n:03}"]) for n, item in enumerate(found.items)]
    assert sum(item.label == median_low(item.ratings.values()) for item in items) > 0.98 * len(
        items
    )
    return found.with_items(items)


def test_auto_reaches_its_target_and_is_set_beside_the_experts(examples, figures):
    found = evaluate(examples, Settings())
    assert (found.n, found.subjects, found.mae <= 0.63) == (489, 241, True)
    figures |= {
        "learnt_auto": row(found, *COLUMNS),
        "learnt_guess": row(found.majority, *COLUMNS),
        "learnt_against_expert": row(found.raters.model_against_rater, *COLUMNS),
        "learnt_between_experts": row(found.raters.rater_against_rater, *COLUMNS),
        "learnt_recall": ", ".join(f"{each.recall.value:.2f}" for each in found.per_class),
    }


@pytest.mark.parametrize("method", FEATURE_METHODS)
def test_no_method_is_much_worse_than_guessing(examples, figures, method):
    found = evaluate(examples, Settings(method=method))
    figures[f"learnt_{method}"] = row(found, *COLUMNS)
    assert (found.mae < found.majority.mae + 0.05, found.kappa_linear > 0.15) == (True, True)


def test_butt_s_selections_and_two_groups(examples, figures):
    for how in (Selection.KRUSKAL_WALLIS, Selection.MIXED_MODEL, Selection.AUC):
        found = evaluate(examples, Settings(method=Method.LOGISTIC, selection=how))
        figures[f"learnt_{how}"] = row(found, *COLUMNS)
        assert found.mae < 0.66
    visits = examples.with_items(
        replace(each, visit=each.name) for each in examples.items
    ).by_visit()
    for method in (Method.SVM, Method.LOGISTIC, Method.MLP):
        found = evaluate(visits, Settings(method=method))
        figures[f"groups_{method}"] = two_group_row(found)
        assert found.roc.auc.value > 0.75


def test_the_command_gives_the_contract_s_fields(shared_data):
    table = shared_data / "rated-tapping/features.csv"
    found = json.loads(kinetar("evaluate", table, "--method", "svm", "--json").stdout)
    assert (found["method"], found["n"], found["subjects"]) == ("svm", 489, 241)
    assert 0 < found["kappa_linear"] < found["accuracy"] < found["mae"] < 0.7
