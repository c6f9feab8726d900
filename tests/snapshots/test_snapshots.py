"""Assessments and poses stay as they were recorded, unless a change is meant to alter them."""

import json

import numpy as np
import pytest

from tests.snapshots.cases import NAMES, POSES_PATH, RESULTS_PATH, outcome

_LINES = map(json.loads, RESULTS_PATH.read_text(encoding="utf-8").splitlines())
RESULTS = {line.pop("case"): line for line in _LINES}


def approximately(value):
    """Allow for another processor's rounding in numbers, and for nothing else."""
    if isinstance(value, dict):
        return {key: approximately(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(approximately, value))
    return pytest.approx(value, rel=1e-3, abs=2e-4) if isinstance(value, float) else value


@pytest.mark.parametrize("name", NAMES)
def test_results_and_poses_equal_the_snapshot(name):
    results, poses = outcome(name)
    assert results == approximately(RESULTS[name])
    with np.load(POSES_PATH) as stored:
        expected = {key.rpartition("/")[2]: stored[key] for key in stored if f"{name}/" in key}
    assert poses.keys() == expected.keys()
    for key, values in poses.items():
        np.testing.assert_allclose(values, expected[key], atol=1e-5)
