"""The agreement statistics against published examples, and the reading and report of ratings."""

import json
import re
from dataclasses import asdict

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import metrics

from kinetar import InputError
from kinetar.agreement import coefficients, report
from kinetar.agreement.analysis import analyse
from kinetar.agreement.reading import read_ratings
from tests.support.server import kinetar

LONG = "recording,rater,medium,score,group,patient"
# Piro et al., Figure 4: the classifier in rows, against rater D on video in columns.
FIGURE_4 = [[2, 3, 0, 0, 0], [1, 2, 1, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 3, 0], [0, 0, 0, 0, 1]]
STUDY = {
    ("Ä", "avatar"): [1, 1, 2, 3, 3, 4, 0, 2],
    ("Ä", "video"): [0, 1, 2, 2, 2, 3, 0, 2],
    ("B", "avatar"): [0, 2, 2, 3, 4, 4, 1, None],
    ("B", "video"): [0, 1, 1, 3, 3, 4, 1, 1],
}


def long_rows(columns, groups="ccppppcp", patients=None):
    return [
        [
            f"r{n}",
            rater,
            medium,
            score,
            groups[n % len(groups)],
            patients[n] if patients else f"p{n}",
        ]
        for (rater, medium), scores in columns.items()
        for n, score in enumerate(scores)
    ]


def as_text(header, rows, delimiter=","):
    lines = [header.split(","), *(["" if c is None else str(c) for c in row] for row in rows)]
    return "".join(delimiter.join(line) + "\n" for line in lines)


@pytest.fixture
def analysed(tmp_path):
    def run(content):
        if isinstance(content, dict):
            content = as_text(LONG, long_rows(content))
        path = tmp_path / "ratings.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return analyse(read_ratings(path))

    return run


def test_the_command_reproduces_figure_4_of_piro_et_al(tmp_path):
    cases = [(a, b) for a, row in enumerate(FIGURE_4) for b, n in enumerate(row) for _ in range(n)]
    machine, rater = zip(*cases, strict=True)
    table, page = tmp_path / "figure-4.csv", tmp_path / "report.html"
    columns = {("D", "video"): rater, ("classifier", "machine"): machine}
    table.write_text(as_text(LONG, long_rows(columns)))
    [pair] = json.loads(kinetar("agreement", table, "--json", "--report", page).stdout)["pairs"]
    assert (pair["a"], pair["b"], pair["n"], pair["confusion"]) == ("classifier", "D", 15, FIGURE_4)
    assert (round(pair["kappa_linear"], 4), round(pair["kappa_quadratic"], 2)) == (0.7222, 0.88)
    assert (pair["exact"], pair["within_one"]) == (0.6, 1)
    assert pair["recall"] == pytest.approx([0.67, 0.4, 0.5, 0.75, 1], abs=0.005)
    assert pair["precision"] == pytest.approx([0.4, 0.5, 0.5, 1, 1])
    assert "Machine against video" in page.read_text(encoding="utf-8")
    assert re.search(r"classifier +D +15 +0\.72 +0\.88", kinetar("agreement", table).stdout)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from([0, 1, 4]), st.integers(0, 4)), min_size=2, max_size=20))
@pytest.mark.filterwarnings("ignore")
def test_kappa_matches_scikit_learn_even_if_a_score_is_unused(cases):
    a, b = np.array(cases, dtype=float).T
    confusion = coefficients.one_hot_confusion(a, b).sum(axis=0)
    for weights in ("linear", "quadratic"):
        expected = metrics.cohen_kappa_score(a, b, labels=range(5), weights=weights)
        assert coefficients.kappa(confusion, weights) == pytest.approx(expected, nan_ok=True)


def test_the_icc_matches_the_example_of_shrout_and_fleiss():
    table = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    terms = coefficients.icc_terms(np.array([*table, [1, np.nan, 1, 1]]))
    assert coefficients.icc(terms.sum(axis=0)) == pytest.approx([0.29, 0.62, 0.71], abs=0.005)


def test_the_avatar_is_compared_with_video_and_its_bias_is_given_by_group(analysed):
    found = analysed(STUDY)
    video, across, same_rater, _ = found.comparisons
    assert [(each.kind, each.media, each.pairs) for each in (video, across, same_rater)] == [
        ("between-raters", ("video", "video"), 1),
        ("between-raters", ("avatar", "video"), 2),
        ("same-rater", ("avatar", "video"), 2),
    ]
    assert same_rater.figures["exact"].value == pytest.approx((4 / 8 + 4 / 7) / 2)
    assert same_rater.against_video["exact"].value == pytest.approx((4 / 8 + 4 / 7) / 2 - 2 / 8)
    assert [(each.group, each.n, each.avatar_minus_video.value) for each in found.bias] == [
        (None, 15, pytest.approx(7 / 15)),
        ("c", 6, pytest.approx(2 / 6)),
        ("p", 9, pytest.approx(5 / 9)),
    ]
    assert [each.avatar_minus_video.interval is None for each in found.bias] == [False, True, False]
    # Six recordings differ, all in one direction. Of the 64 ways to assign their signs, 2 are as
    # extreme.
    paired = next(test for test in found.tests if test.method == "wilcoxon")
    assert (paired.n, paired.statistic, paired.p) == (8, 0, pytest.approx(2 / 64))
    assert [(each.medium, each.n) for each in found.icc] == [("avatar", 7), ("video", 8)]
    box = next(box for box in found.by_rater if (box.of, box.medium) == ("B", "video"))
    assert (box.quartiles, box.mean) == ((0, 1, 1, 3, 4), 1.75)
    assert "1 by B (avatar)" in found.notes[0]


def test_intervals_resample_patients_and_not_their_recordings(analysed):
    rng = np.random.default_rng(1)
    a = rng.integers(0, 5, 40)
    columns = {("A", "video"): a, ("B", "video"): (a + rng.integers(-1, 2, 40)).clip(0, 4)}
    ninefold = {key: np.repeat(scores, 9) for key, scores in columns.items()}

    def width(columns, patients):
        [pair] = analysed(as_text(LONG, long_rows(columns, patients=patients))).pairs
        return np.ptp(pair.intervals["exact"])

    once = width(columns, None)
    assert once == pytest.approx(2 * 1.96 * np.sqrt(0.25 / 40), rel=0.12)
    assert width(ninefold, [f"p{n // 9}" for n in range(360)]) == pytest.approx(once, rel=0.1)
    assert width(ninefold, [""] * 360) == pytest.approx(once / 3, rel=0.15)


@pytest.mark.parametrize(
    ("columns", "kappas", "note"),
    [
        ({("A", "video"): [2, 2, 2], ("B", "video"): [1, 2, 3]}, [0], "A always gave 2"),
        ({("A", "video"): [2, 2], ("B", "video"): [2, 2]}, [None], "Kappa is undefined"),
        ({("A", "video"): [1], ("B", "video"): [3]}, [0], "An interval is left out"),
        ({("A", "video"): [1, None], ("B", "video"): [None, 3]}, [], "No recording has two"),
        ({("A", "video"): [1, 2], ("B", "video"): ["x", "NA"]}, [], "B gave no score"),
        ({("A", "video"): [1, 2], ("A", "avatar"): [1, 2]}, [1], "No two raters scored the same"),
        ({("A", "video"): [1, 2], ("a", "Video"): [1, 2]}, [1], "taken for repeats"),
    ],
)
def test_sparse_data_gives_valid_output_and_a_note(analysed, columns, kappas, note):
    found = analysed(columns)
    assert [pair.kappa_linear for pair in found.pairs] == kappas
    assert note in " ".join(found.notes)
    json.dumps(asdict(found), allow_nan=False)
    assert "nan" not in re.findall(r"[a-z]+", report.fragment(found))


def test_every_layout_and_encoding_of_a_table_gives_the_same_result(analysed, tmp_path):
    rows, expected = long_rows(STUDY), analysed(STUDY)
    about = [[row[0], *row[4:]] for row in rows[:8]]
    wide = [[*first, *scores] for first, *scores in zip(about, *STUDY.values(), strict=True)]
    by_rater = [[*row[:3], r, *row[3 + 2 * n :][:2]] for row in wide for n, r in enumerate("ÄB")]
    decimal = [[*row[:3], "" if row[3] is None else f"{row[3]},0", *row[4:]] for row in rows]
    untidy_header = " Recording , RATER ,Medium,Score,Group,Patient ID"
    for content in (
        as_text(LONG, rows[::-1]).replace("\n", "\r"),
        as_text(LONG, [*rows, ["Median", "", "", 2]]).replace("video", "\uff56ideo.", 1),
        as_text("ID,Group,Subject,Ä avatar,Ä (Video),avatar_B,B/video", wide).encode("utf-8-sig"),
        as_text("recording,group,patient,rater,avatar,video", by_rater, "\t").encode("utf-16"),
        f"Study 7;;\n\n{as_text(untidy_header, decimal, ';')};;;;;\nEnd\n".encode("cp1252"),
    ):
        assert analysed(content) == expected
    book = openpyxl.Workbook()
    book.active.append(["Notes on the study", "none"])
    sheet = book.create_sheet("Ratings")
    for row in [LONG.split(","), *rows]:
        sheet.append(row)
    book.save(tmp_path / "ratings.xlsx")
    assert analyse(read_ratings(tmp_path / "ratings.xlsx")) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "No header names"),
        (f"{LONG}\n", "holds no rating"),
        (f"{LONG}\nr1,A,video,2.5,,\n", "Line 2 has '2.5' in the column score"),
        (f"{LONG}\nr1,A,video,5,,\n", "whole score from 0 to 4"),
        (f"{LONG}\nr1,,video,1,,\n", "Line 2 names no rater"),
        (f"{LONG}\nr1,A,video,1,PD,\nr1,B,video,1,control,\n", "Line 3 gives 'r1' the group"),
        (f"{LONG}\n" + "r1,A,video,1,,\n" * 3, "Line 4 has one rating too many"),
        (f'{LONG}\nr1,"A,video,1,,\nr1,B,video,1,,\n', "never ends"),
        ("recording,A,B\nr1,1,1\nr2,1,2\nr3,1,7\n", "Line 4 has '7' in the column B"),
        ("recording,rater,score,score\nr1,A,1,2\n", "Two columns are headed score"),
        ("recording" + "".join(f",R{n}" for n in range(65)) + "\nr1" + ",1" * 65, "give up to"),
    ],
)
def test_an_unusable_table_names_its_cause(analysed, content, cause):
    with pytest.raises(InputError, match=cause):
        analysed(content)


def test_the_report_is_self_contained_and_escapes_names(analysed):
    markup = "<img src=x onerror=alert(1)>'"
    columns = {(rater.replace("B", markup), medium): v for (rater, medium), v in STUDY.items()}
    page = report.document(analysed(as_text(LONG, long_rows(columns, [markup, "b"]))), markup)
    assert "&lt;img src=x onerror=alert(1)&gt;&#39;" in page
    assert not re.search(r"<(img|script|link)|url\(|https?:", page)
