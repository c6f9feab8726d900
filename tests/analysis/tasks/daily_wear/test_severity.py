from types import SimpleNamespace

import pytest

from kinetar.tasks.daily_wear.severity import Severity, grade_pairs, grade_totals, overall_severity
from kinetar.tasks.daily_wear.training import _matches_clinician

MINIMAL, MILD, MODERATE, SEVERE, INCONCLUSIVE = Severity

# Hssayeni et al. 2019, Table 3: a subject's pairs of rounds by degree, and the degree found.
TABLE_3 = [
    ((5, 0, 2, 8), SEVERE),
    ((4, 4, 2, 0), MILD),
    ((14, 1, 0, 0), MINIMAL),
    ((4, 0, 4, 2), MODERATE),
    ((3, 2, 5, 0), MODERATE),
    ((2, 6, 2, 0), MILD),
    ((4, 0, 2, 4), SEVERE),
    ((3, 7, 0, 0), MILD),
    ((2, 1, 0, 3), SEVERE),
    ((6, 1, 2, 1), MODERATE),
    ((4, 0, 6, 0), MODERATE),
    ((2, 2, 2, 4), SEVERE),
    ((369, 28, 15, 84), SEVERE),
    ((378, 101, 17, 0), MILD),
    ((347, 3, 1, 0), MINIMAL),
    ((593, 1, 1, 0), MINIMAL),
    ((408, 20, 38, 95), SEVERE),
    ((258, 27, 66, 0), MODERATE),
    ((395, 89, 44, 0), MILD),
    ((351, 10, 31, 73), SEVERE),
    ((214, 51, 8, 3), INCONCLUSIVE),
    ((13, 2, 0, 0), MINIMAL),
    ((8, 0, 2, 0), INCONCLUSIVE),
    ((7, 2, 1, 0), MILD),
]


@pytest.mark.parametrize(("pairs", "degree"), TABLE_3)
def test_algorithm_2_gives_the_paper_s_table_3(pairs, degree):
    assert grade_pairs(pairs).severity is degree


def test_shares_are_of_the_pairs_that_differ():
    assert grade_pairs((369, 28, 15, 84)).shares_pct == (None, 22.0, 11.8, 66.1)
    assert grade_pairs((14, 1, 0, 0)).shares_pct == (100, None, None, None)
    assert grade_pairs((0, 0, 0, 0)).severity is INCONCLUSIVE


@pytest.mark.parametrize(
    ("change", "degree"),
    [
        (-5, MINIMAL),
        (5, MINIMAL),
        (-6, INCONCLUSIVE),
        (6, MILD),
        (10, MILD),
        (11, MODERATE),
        (15, MODERATE),
        (16, SEVERE),
    ],
)
def test_totals_are_classified_by_the_paper_s_cut_offs(change, degree):
    assert grade_totals([20 + change], [19, 21]).severity is degree


def test_nothing_is_concluded_from_nothing():
    assert grade_totals([30], []) is None
    assert overall_severity([INCONCLUSIVE]) is INCONCLUSIVE
    assert overall_severity([SEVERE, INCONCLUSIVE, MILD, MODERATE]) is MODERATE


@pytest.mark.parametrize(("off", "on", "verdicts"), [(40, 10, [False]), (10, 40, [])])
def test_an_inconclusive_verdict_never_counts_as_right(off, on, verdicts):
    exams = [SimpleNamespace(total=off, state="off"), SimpleNamespace(total=on, state="on")]
    assert grade_pairs([4, 1, 0, 0]).severity is INCONCLUSIVE
    assert list(_matches_clinician(exams, [0, 0, 0, 0, 1])) == verdicts
