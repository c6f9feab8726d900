"""A scorer learns from a camera or from sensors, and scores only that kind."""

from dataclasses import replace

import pytest

from kinetar import InputError, Scorer, assess
from kinetar.exports import write_plain
from kinetar.learning.core.examples import Example
from kinetar.learning.core.settings import Method, Settings
from kinetar.learning.extraction import extract_example
from kinetar.learning.reading import read_examples
from kinetar.learning.scorer import train
from kinetar.progress import ignore_progress
from kinetar.simulate import Tapping, simulate
from tests.support.examples import filmed_recording

TASK = "finger-tapping"
SVR = Settings(method=Method.SVR)


def read(path):
    return read_examples(path, TASK, with_windows=False, progress=ignore_progress)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("filmed"), ["file,subject,score"]
    for number in range(12):
        sensor = filmed_recording(number % 3, number)[0].sensors["camera"]
        write_plain(sensor, folder / f"{number}.csv")
        rows.append(f"{number}.csv,s{number},{number % 3 + 2}")
    (folder / "labels.csv").write_text("\n".join(rows))
    return read(folder)


def test_a_scorer_scores_its_own_kind_and_says_why_not_the_other(examples):
    filmed, worn = filmed_recording(0, 20)[0], simulate(Tapping()).recording
    as_sensors = examples.with_items(replace(each, placement="") for each in examples.items)
    for training, own, other in ((examples, filmed, worn), (as_sensors, worn, filmed)):
        scorer = Scorer.unpack(train(training, SVR).pack())
        scored, refused = (assess(each, TASK, scorer=scorer) for each in (own, other))
        assert (scored.scorer, scored.score >= 2) == (scorer.card.name, True)
        assert ("camera recordings" in scored.validation) == (own is filmed)
        assert replace(refused, warnings=()) == replace(assess(other, TASK), warnings=())
        assert refused.warnings[-1].code == "scorer-unused"


def test_a_mix_is_refused_but_a_visit_keeps_both_apart(tmp_path):
    rows = [f"s{n // 2},v,{n % 5},{('sensor', 'camera')[n % 2]},{n}" for n in range(24)]
    (tmp_path / "table.csv").write_text("\n".join(["subject,visit,score,modality,cycles", *rows]))
    mixed = read(tmp_path / "table.csv")
    with pytest.raises(InputError, match="choose one kind with --modality"):
        train(mixed, SVR)
    expected = {f"{TASK}: cycles": 0, f"{TASK} by camera: cycles": 1}
    assert mixed.by_visit().items[0].measures == expected


def test_a_network_gets_windows_of_the_opening_rate():
    item = extract_example(Example(), *filmed_recording(0, 0), with_windows=True)
    assert list(item.windows) == ["rotation"]
    # Taps of about 37° at 3.4 Hz cover 250° a second, which is 4.4 rad/s.
    assert item.windows["rotation"][:, 0].mean() == pytest.approx(4.4, rel=0.2)
