from dataclasses import replace

import pytest

from kinetar import assess
from kinetar_server.cli.output import print_assessment
from kinetar_server.recordings.probabilities import describe_probabilities
from tests.server.clients import TASK, sample_recording
from tests.support.history import PROBABLY_1


@pytest.mark.parametrize(
    ("score", "probabilities", "words"),
    [
        (1, (0.1, 0.6, 0.25, 0.05, 0), "probably 1, possibly 2"),
        (0, (0.97, 0.03, 0, 0, 0), "probably 0"),
        (2, (0, 0.5, 0.5, 0, 0), "uncertain, possibly 1 or 2"),
        (2, (0.05, 0.25, 0.35, 0.3, 0.05), "uncertain, possibly 1, 2 or 3"),
        (3, (0, 0.1, 0.6, 0.3, 0), "probably 2, possibly 3; 2 is more likely than the machine's 3"),
        (
            4,
            (0, 0.1, 0.3, 0.45, 0.15),
            "uncertain, possibly 2 or 3; 3 is more likely than the machine's 4",
        ),
        (1, None, None),
    ],
)
def test_the_words_claim_no_more_than_the_chances(score, probabilities, words):
    assert describe_probabilities(score, probabilities) == words


def test_the_command_s_report_gives_the_words_and_the_chances(capsys):
    result = replace(assess(sample_recording(), TASK), **PROBABLY_1)
    print_assessment("a.csv", result, as_json=False)
    report = capsys.readouterr().out
    assert "probably 1, possibly 2" in report
    assert "0: 10 %, 1: 60 %, 2: 25 %, 3: 4 %, 4: <1 %" in report
