import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from kinetar import InputError, Scorer
from kinetar.exports import plain_csv
from kinetar.progress import ignore_progress
from kinetar.tasks.daily_wear import clusters, forest
from kinetar.tasks.daily_wear.model import WearModel, train
from kinetar.tasks.daily_wear.periods import grade_fluctuation
from kinetar.tasks.daily_wear.reading import read_totals
from kinetar.tasks.daily_wear.rounds import Limbs, measure_wear
from tests.support.server import kinetar
from tests.support.wear import cohort, small_model, totals_of, worn


def blobs(centres, seed):
    chance = np.random.default_rng(seed)
    return np.vstack([chance.normal(centre, 0.1, (50, 3)) for centre in centres])


def test_the_tree_map_finds_groups_and_the_features_are_their_distances():
    one, other = [[9, 0, 0], [0, 4, 0], [0, 0, 1]], [[0, 0, 1], [0, 4, 0], [12, 0, 0]]
    found = clusters.cluster([blobs(one, 0), blobs(other, 1)], 3)
    assert found.centres == pytest.approx(np.array([one, other[::-1]]), abs=0.05)
    [features] = clusters.incremental_features(found, np.array([0]), np.array([1]))
    spreads = [0.1 * np.sqrt(3)] * 3
    within = [[np.hypot(x, 4), np.hypot(x, 1), np.hypot(4, 1), *spreads] for x in (9, 12)]
    assert features == pytest.approx([*within[0], *within[1], 3, 0, 0], abs=0.06)


def test_the_stored_forest_votes_as_scikit_learn_s():
    chance = np.random.default_rng(0)
    inputs, unseen = chance.normal(size=(2, 200, 8))
    grown = forest.fit_classifier(inputs, np.where(inputs[:, 0] > 0, 3, inputs[:, 1] > 0))
    assert (
        forest.predict_degrees(forest.to_tree_nodes(grown), unseen).tolist()
        == grown.predict(unseen).tolist()
    )


@cache
def day(off_total):
    """Two hours and a half, with a dose that works from the second hour on."""
    wrist = worn(lambda time_s: off_total if time_s < 4500 else 12, 9000, person=101)[0]
    return measure_wear(Limbs.from_sensors(wrist, None), with_features=True)


@pytest.mark.slow
def test_a_model_tells_a_fluctuating_day_from_a_steady_one_also_from_its_file():
    model = WearModel.unpack(small_model().pack())
    steady, changing = (grade_fluctuation(day(total), model, [3600]) for total in (12, 44))
    assert changing == grade_fluctuation(day(44), small_model(), [3600])
    assert changing.severity == "severe"
    assert sum(changing.periods[0].pairs) == 50 * 49 / 2
    assert steady.periods[0].pairs[0] > 1.5 * changing.periods[0].pairs[0]
    assert "SIMULATED" in changing.notes[0]


@pytest.mark.slow
def test_a_severity_takes_two_waking_hours_around_a_dose_and_the_model_s_rate():
    wear, model = day(44), small_model()
    assert grade_fluctuation(wear, model, []).periods[0].dose_s is None
    assert "two waking hours" in grade_fluctuation(wear, model, [7200]).unscored
    napping = [replace(each, asleep=each.start_s < 2000) for each in wear.rounds]
    assert (
        "two waking hours"
        in grade_fluctuation(replace(wear, rounds=napping), model, [3600]).unscored
    )
    assert "as low as 25 Hz" in grade_fluctuation(replace(wear, rate_hz=25), model, [3600]).unscored


def test_a_model_is_refused_where_it_does_not_belong_or_is_damaged():
    content = small_model().pack()
    with pytest.raises(InputError, match="a model of 'fluctuation'"):
        Scorer.unpack(content)
    with pytest.raises(InputError):
        WearModel.unpack(content[:2000] + content[2100:])


def test_too_few_people_are_refused_with_what_is_missing():
    with pytest.raises(InputError, match="add 8 more"):
        train(cohort(range(2), 2, 20))


def table(folder, people, *more):
    lines = ["Subject,Total,Wrist file,time_s,State,simulated"]
    for person in people:
        totals = totals_of(person, 2)
        wrist = worn(
            lambda time_s, of=totals: of[int(time_s >= 180)], 360, person=person, rate_hz=32
        )[0]
        (folder / f"{person}.csv").write_bytes(b"".join(plain_csv(wrist)))
        lines += [
            f"s{person},{totals[n]},{person}.csv,{90 + 180 * n},{('OFF', 'ON')[n]},yes"
            for n in (0, 1)
        ]
    (folder / "labels.csv").write_text("\n".join([*lines, *more]))


@pytest.mark.slow
def test_the_command_trains_on_a_table_leaving_one_subject_out(tmp_path):
    table(tmp_path, range(12), "s0,30,0.csv,5000,,yes")
    done = kinetar("train", tmp_path, "--task=daily-wear", "--output", tmp_path / "m", "--json")
    card = json.loads(done.stdout)
    [validation] = card["validations"]
    assert (card["totals"], validation["subjects"], validation["pairs"]["n"]) == (24, 12, 12)
    assert validation["majority"]["accuracy"] == 0  # A subject's own degree is then the rarest.
    assert "within ten minutes: line 26 (" in " ".join(card["notes"])
    assert WearModel.load(tmp_path / "m").card.simulated


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("s0,200,0.csv,0,,", "Line 4 has '200' as total"),
        ("s0,20,0.csv,0,maybe,", "give on, off or nothing"),
        ("s0,20,0.csv,100,,", "Line 4 falls on another total's round"),
        ("s0,20,lost.csv,0,,", "Line 4: .*lost.csv"),
    ],
)
def test_a_wrong_total_is_refused_by_its_line(tmp_path, line, cause):
    table(tmp_path, [0], line)
    with pytest.raises(InputError, match=cause):
        read_totals(tmp_path, ignore_progress)
