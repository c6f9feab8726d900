"""XceptionTime on real finger tapping. It takes minutes, so only `make validate` runs it."""

import csv

import pytest

from kinetar.agreement import formatting
from kinetar.learning.comparison import compare_schemes
from kinetar.learning.core.settings import Method, Settings
from kinetar.learning.evaluation import evaluate
from kinetar.learning.reading import read_examples
from kinetar.progress import ignore_progress
from tests.validation.scorer_rows import two_group_row


@pytest.mark.timeout(3600)
def test_patients_against_controls_with_and_without_pre_training(shared_data, tmp_path, figures):
    folder, lines = shared_data / "finger-tapping", ["file,subject,group"]
    for row in csv.DictReader((folder / "index.csv").read_text().splitlines()):
        group = "control" if row["diagnosis"] == "CTRL" else "patient"
        lines.append(f"{folder / row['index_file']},{row['subject']},{group}")
    (tmp_path / "labels.csv").write_text("\n".join(lines))
    examples = read_examples(
        tmp_path, "finger-tapping", with_windows=True, progress=ignore_progress
    )
    found = compare_schemes(examples, Settings(method=Method.XCEPTIONTIME), ignore_progress)
    for scheme, own in found.schemes.items():
        probes = " | ".join(formatting.number(each.value) for each in own.probes.values())
        figures[f"deep_{scheme}"] = f"{two_group_row(own)} | {probes}"
        assert (own.n, own.subjects) == (120, 27)
    figures["deep_measures"] = two_group_row(evaluate(examples, Settings(method=Method.LOGISTIC)))
    figures["deep_cka"] = "; ".join(
        f"`{each.schemes[0]}` and `{each.schemes[1]}` "
        f"{each.first_module:.2f} and {each.last_module:.2f}"
        for each in found.cka
    )
