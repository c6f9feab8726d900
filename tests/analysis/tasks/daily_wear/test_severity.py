from types import SimpleNamespace

import pytest

from kinetar.tasks.daily_wear.severity import Severity, decide, examined, overall
from kinetar.tasks.daily_wear.training import _is_right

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
    assert decide(pairs).severity is degree


def test_shares_are_of_the_pairs_that_differ():
    assert decide((369, 28, 15, 84)).shares_pct == (None, 22.0, 11.8, 66.1)
    assert decide((14, 1, 0, 0)).shares_pct == (100, None, None, None)
    assert decide((0, 0, 0, 0)).severity is INCONCLUSIVE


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
    assert examined([20 + change], [19, 21]).severity is degree


def test_nothing_is_concluded_from_nothing():
    assert examined([30], []) is None
    assert overall([INCONCLUSIVE]) is INCONCLUSIVE
    assert overall([SEVERE, INCONCLUSIVE, MILD, MODERATE]) is MODERATE


@pytest.mark.parametrize(("off", "on", "verdicts"), [(40, 10, [False]), (10, 40, [])])
def test_an_inconclusive_verdict_never_counts_as_right(off, on, verdicts):
    exams = [SimpleNamespace(total=off, state="off"), SimpleNamespace(total=on, state="on")]
    assert decide([4, 1, 0, 0]).severity is INCONCLUSIVE
    assert list(_is_right(exams, [0, 0, 0, 0, 1])) == verdicts
