"""Rises, sitting, turns and the standing tasks' scores on public data."""

import csv
from collections import defaultdict

import numpy as np
import pytest

from kinetar import Recording, assess, read
from tests.support.recordings import changed, warning_codes
from tests.validation.intervals import share

KINDS = {"standing_up": "rise", "turning": "turn", "sitting_down": "sit"}
FAULTS = {"gaps", "gyro-unit", "gyro-dead", "accel-dead", "no-gravity", "clock-jump"}


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def trials(folder):
    """Yield each recording's first row, its sensors, and its labelled rises, turns and sittings."""
    truth, files = defaultdict(list), defaultdict(list)
    for row in rows_of(folder / "events.csv"):
        if row["kind"] in KINDS:
            times_s = {key: float(row[key]) for key in ("start_s", "end_s")}
            truth[row["recording"]].append(row | times_s | {"kind": KINDS[row["kind"]]})
    for row in rows_of(folder / "recordings.csv"):
        files[row["recording"]].append(row)
    for name, rows in files.items():
        sensors = {
            row["placement"].replace("_l", "_left").replace("_r", "_right"): read(
                folder / row["file"]
            )
            for row in rows
        }
        height_m = float(rows[0]["height_m"]) if "height_m" in rows[0] else None
        yield rows[0], Recording(sensors, height_m=height_m), truth[name]


def matched(result, truth):
    """Pair each label with the unused event of its kind that overlaps it most, or with None."""
    unused = [event for event in result.events if event.kind in KINDS.values()]
    pairs = []
    for label in truth:
        overlaps_s = {
            event: min(event.end_s, label["end_s"]) - max(event.start_s, label["start_s"])
            for event in unused
            if event.kind == label["kind"]
        }
        best = max((e for e in overlaps_s if overlaps_s[e] > 0), key=overlaps_s.get, default=None)
        pairs.append((label, best))
        unused = [event for event in unused if event is not best]
    return pairs, unused


def timing_row(title, pairs):
    found = [(label, event) for label, event in pairs if event]
    errors_s = np.array(
        [(e.start_s - label["start_s"], e.end_s - label["end_s"]) for label, e in found]
    )
    cells = (f"{np.median(each):+.2f}, {np.quantile(abs(each), 0.95):.2f}" for each in errors_s.T)
    return f"| {title} | {share(event for _, event in pairs)} | {' | '.join(cells)} |"


@pytest.fixture(scope="module")
def pocket_tests(shared_data):
    return list(trials(shared_data / "standing/tug_pocket"))


def test_the_rise_both_turns_and_the_sitting_are_found_from_a_pocket(pocket_tests, figures):
    whole, pairs, false, walks, rises = defaultdict(list), [], [], [], []
    for row, recording, truth in pocket_tests:
        result = assess(recording, "gait")
        own, extra = matched(result, truth)
        whole[row["person"]].append(all(event for _, event in own))
        pairs, false = pairs + own, false + extra
        walks.append(result.score == 0)
        rises.append(assess(recording, "arising-from-chair").score == 0)
        assert not FAULTS & set(warning_codes(result))
    complete = [each for person in whole.values() for each in person]
    sides = [event.side == label["side"] for label, event in pairs if event and event.side]
    titles = {"rise": "Rise", "turn": "Turn", "sit": "Sitting down"}
    figures["pocket"] = {
        "people": len(whole),
        "complete": share(complete),
        "worst_person_pct": 100 * min(map(np.mean, whole.values())),
        "false": len(false),
        "sides": share(sides),
        "walks": share(walks),
        "rises": share(rises),
        "rows": "\n".join(
            timing_row(f"{title}, pocket", [pair for pair in pairs if pair[0]["kind"] == kind])
            for kind, title in titles.items()
        ),
    }
    assert min(map(np.mean, (complete, sides, walks, rises))) >= 0.95
    assert len(false) <= 0.05 * len(complete)


def test_a_browsers_rate_and_repeated_times_are_no_faults(pocket_tests, figures):
    random, complete = np.random.default_rng(0), []
    for _, recording, truth in pocket_tests[::3]:
        sensor = changed(recording.sensors["pocket"], slice(None, None, 2))
        index = np.arange(len(sensor))
        index[1:] -= random.random(len(sensor) - 1) < 0.08
        result = assess(Recording({"pocket": changed(sensor, time_s=sensor.time_s[index])}), "gait")
        assert not FAULTS & set(warning_codes(result))
        complete.append(all(event for _, event in matched(result, truth)[0]))
    figures["pocket_uneven"] = share(complete)
    assert np.mean(complete) >= 0.95


@pytest.mark.parametrize(("name", "min_found"), [("ipol_walk", 0.95), ("mobilised", 0.5)])
def test_turns_are_found_at_the_lower_back(shared_data, figures, name, min_found):
    pairs, normal, transitions = [], [], 0
    for _, recording, truth in trials(shared_data / "standing" / name):
        result = assess(recording, "gait")
        pairs += matched(result, truth)[0]
        normal.append(result.score == 0)
        transitions += sum(event.kind in ("rise", "sit") for event in result.events)
    figures[f"{name}_turns"] = {
        "row": timing_row(f"Turn, `{name}`", pairs),
        "normal": share(normal),
        "transitions": transitions,
    }
    assert np.mean([bool(event) for _, event in pairs]) >= min_found
    assert np.mean(normal) >= 0.95


@pytest.mark.parametrize("name", ["hip", "lower_back", "upper_leg_left", "upper_leg_right"])
def test_each_sensor_of_one_body_shows_the_same_sitting_and_rise(shared_data, name):
    sensor = read(shared_data / f"standing/whole_body/{name}.csv.gz")
    events = assess(Recording({name: sensor}), "gait").events
    found = [(event.kind, event.start_s) for event in events if event.kind in ("rise", "sit")]
    # These times are model-labelled, from plots of the thighs' tilt.
    assert found == [("sit", pytest.approx(8.1, abs=0.5)), ("rise", pytest.approx(39.8, abs=0.5))]


def test_patients_who_freeze_walk_and_turn_and_score_higher(shared_data, figures):
    scores = {True: [], False: []}
    for row, recording, _ in trials(shared_data / "standing/fog_stanford"):
        result = assess(recording, "gait")
        assert {"walk", "step", "turn"} <= {event.kind for event in result.events}
        assert not {"rise", "sit"} & {event.kind for event in result.events}
        scores[float(row["percent_frozen"]) > 0].append(result.score)
    figures["course_scores"] = {
        key: ", ".join(map(str, sorted(scores[froze])))
        for key, froze in (("frozen", True), ("fluent", False))
    }
    assert min(scores[True]) > max(scores[False])


def test_arm_movements_and_tremor_get_no_score(shared_data, figures):
    patterns = ("arm/*.csv.gz", "clipped-turns/*.csv.gz", "simulated-turns/*.csv.gz")
    paths = [path for pattern in patterns for path in sorted(shared_data.glob(pattern))]
    paths += sorted(shared_data.glob("tremor/*.csv.gz"))[::40]
    uses = [
        *(
            (task, place)
            for task in ("arising-from-chair", "gait")
            for place in ("pocket", "lowerback")
        ),
        ("turning-in-place", "shank"),
    ]
    scored = {
        (path.name, task)
        for path, sensor in zip(paths, map(read, paths), strict=True)
        for task, place in uses
        if assess(Recording({place: sensor}), task).score is not None
    }
    figures["seated_as_standing"] = {"files": len(paths), "scored": len(scored)}
    # An upper arm moves much as a thigh does, so its files are counted but not ruled out.
    assert not [name for name, _ in scored if "upperarm" not in name]


@pytest.mark.parametrize("part", ["lower_back", "lower_leg_left", "foot_left"])
def test_a_swinging_leg_does_not_turn_on_a_straight_walk(shared_data, part):
    sensor = read(shared_data / f"standing/whole_body/{part}.csv.gz")
    result = assess(Recording({part: sensor}, height_m=1.75), "gait")
    turns = [(round(event.start_s), event.side) for event in result.events if event.kind == "turn"]
    assert turns == [(pytest.approx(start_s, abs=1), "left") for start_s in (75, 99)]
    assert result.score == 0
