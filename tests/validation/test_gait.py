"""Heel contacts and walking measures, through `assess`, against labels and between sensors."""

import csv
from collections import defaultdict

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation

from kinetar import Recording, Sensor, assess, read
from kinetar.tasks import TASKS
from kinetar.tasks.preparation import prepare
from kinetar.tasks.standing.timeline import find_events
from tests.validation.intervals import bootstrap, by_person

TOLERANCE_S = 0.25


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def labels_in(folder):
    """Return the start, end, side and value of the labels, by recording and kind."""
    labels = defaultdict(list)
    for row in table(folder / "events.csv"):
        label = float(row["start_s"]), float(row["end_s"]), row["side"], row["value"]
        labels[row["recording"], row["kind"]].append(label)
    return labels


def walk(sensors, height_m=None):
    """Return the time and side of each step, and the measures."""
    result = assess(Recording(sensors, height_m=height_m), "gait")
    steps = [(event.start_s, event.side) for event in result.events if event.kind == "step"]
    return steps, result.measures


def turned(sensor, seed):
    mounting = Rotation.random(random_state=seed)
    accel, gyro = (mounting.apply(each.copy()) for each in (sensor.accel_ms2, sensor.gyro_rads))
    return Sensor(sensor.time_s, accel_ms2=accel, gyro_rads=gyro)


def inside(steps, spans, margin_s=0.0):
    return [s for s in steps if any(a - margin_s <= s[0] <= b + margin_s for a, b, *_ in spans)]


def matched(found, true):
    """Pair each step with at most one true step."""
    apart_s = abs(np.subtract.outer([s[0] for s in found], [s[0] for s in true]))
    pairs = zip(*linear_sum_assignment(np.where(apart_s > TOLERANCE_S, 1e3, apart_s)), strict=True)
    return [(found[i], true[j]) for i, j in pairs if apart_s[i, j] <= TOLERANCE_S]


def counts(found, true):
    return 2 * len(matched(found, true)), len(found) + len(true)


def f1(people):
    twice_matched, total = np.vstack(people).sum(axis=0)
    return twice_matched / total


def error_cells(errors):
    return f"{np.abs(errors).mean():.3f} | {np.mean(errors):+.3f} | {np.abs(errors).max():.2f}"


def test_lower_back_against_foot_sensors(shared_data, figures):
    folder = shared_data / "standing/ipol_walk"
    labels, rows, pairs = labels_in(folder), [], []
    for seed, row in enumerate(table(folder / "recordings.csv")):
        sensor = turned(read(folder / row["file"]), seed)
        steps, measures = walk({"lowerback": sensor}, float(row["height_m"]))
        true = [(end_s, side) for _, end_s, side, _ in labels[row["recording"], "swing"]]
        bouts = labels[row["recording"], "walking"]
        pairs += matched(steps, true)
        rows.append(
            {
                "subject": row["person"],
                "whole": counts(steps, true),
                "bouts": counts(inside(steps, bouts, TOLERANCE_S), inside(true, bouts)),
                "straight": measures["speed_m_s"] - float(row["speed_without_turn_m_s"]),
                "with_turn": measures["speed_m_s"] - float(row["speed_with_turn_m_s"]),
            }
        )
    people = by_person(rows, lambda row: row["whole"])
    sides = [ours[1] == true[1] for ours, true in pairs if ours[1]]
    figures["gait"] = found = {
        "recordings": len(rows),
        "people": len(people),
        "f1": bootstrap(f1, people),
        "lowest_f1": min(f1([own]) for own in people),
        "bouts_f1": bootstrap(f1, by_person(rows, lambda row: row["bouts"])),
        "timing_ms": 1000 * np.mean([abs(ours[0] - true[0]) for ours, true in pairs]),
        "sided": len(sides) / len(pairs),
        "right_side": np.mean(sides),
        **{key: error_cells([row[key] for row in rows]) for key in ("straight", "with_turn")},
    }
    assert min(found["f1"].value, found["bouts_f1"].value) >= 0.96
    assert found["right_side"] > 0.98
    assert all(np.mean([abs(row[key]) for row in rows]) < 0.12 for key in ("straight", "with_turn"))


def test_lower_back_in_another_laboratory(shared_data, figures):
    folder = shared_data / "standing/mobilised"
    labels, errors, contacts = labels_in(folder), [], []
    for row in table(folder / "recordings.csv"):
        steps, measures = walk({"lowerback": read(folder / row["file"])}, float(row["height_m"]))
        bouts = labels[row["recording"], "walking"]
        true = [(time_s, side) for time_s, _, side, _ in labels[row["recording"], "contact"]]
        contacts.append(counts(inside(steps, bouts, TOLERANCE_S), inside(true, bouts)))
        errors.append(measures["speed_m_s"] - np.mean([float(bout[3]) for bout in bouts]))
    figures["gait_mobilised"] = {"f1": f1(contacts), "speed": error_cells(errors)}
    assert f1(contacts) > 0.9
    assert np.abs(errors).mean() < 0.12


def test_pocket_over_six_metres(shared_data, figures):
    folder = shared_data / "standing/tug_pocket"
    labels, rows, distances_m = labels_in(folder), [], []
    for row in table(folder / "recordings.csv"):
        sensors, height_m = {"pocket": read(folder / row["file"])}, float(row["height_m"])
        steps, measures = walk(sensors, height_m)
        timeline = find_events(prepare(Recording(sensors), TASKS["gait"]).motions, height_m)
        distances_m.append(sum(step.length_m for step in timeline.steps))
        walking_s = sum(end - start for start, end, *_ in labels[row["recording"], "walking"])
        seated = len(inside(steps, labels[row["recording"], "seated"]))
        rows.append(
            {"subject": row["person"], "bound": 6 / walking_s, "seated": seated, **measures}
        )
    timed = [row for row in rows if row["speed_m_s"]]
    speeds, bounds = np.transpose(
        [np.median(own, axis=0) for own in by_person(timed, lambda r: (r["speed_m_s"], r["bound"]))]
    )
    cadences = [row["cadence_spm"] for row in rows if row["cadence_spm"]]
    figures["gait_pocket"] = found = {
        "recordings": len(rows),
        "people": len(speeds),
        "with_speed": len(timed),
        "with_cadence": len(cadences),
        "cadence": "{:.0f} to {:.0f}".format(*np.percentile(cadences, [5, 95])),
        "speed": f"{speeds.min():.2f} to {speeds.max():.2f}",
        "distance_m": np.median(distances_m),
        "correlation": np.corrcoef(speeds, bounds)[0, 1],
        "below_bound": np.mean(bounds - speeds),
        "seated": sum(row["seated"] for row in rows),
    }
    assert 90 < np.percentile(cadences, 5) < np.percentile(cadences, 95) < 135
    assert 5.5 < found["distance_m"] < 7
    assert found["correlation"] > 0.7
    assert all(row["step_time_asymmetry_pct"] is None for row in rows)


def cells(steps, measures, reference):
    pairs = matched(steps, reference)
    same_side = np.mean([ours[1] == true[1] for ours, true in pairs])
    return (
        f"{f1([counts(steps, reference)]):.2f} | {same_side:.2f} | "
        f"{measures['cadence_spm']:.0f} | {measures['speed_m_s']:.2f}"
    )


def test_patients_lower_back_against_their_ankles(shared_data, figures):
    folder = shared_data / "standing/fog_stanford"
    labels, lines, totals = labels_in(folder), [], []
    for name in sorted({row["recording"] for row in table(folder / "recordings.csv")}):
        left, right, back = (
            read(folder / f"{name}_{part}.csv.gz") for part in ("ankle_l", "ankle_r", "lumbar")
        )
        true, by_ankles = walk({"leftshin": left, "rightshin": right})
        # The set gives no heights.
        steps, measures = walk({"lowerback": back}, 1.75)
        frozen = inside(true + steps, labels[name, "freeze"])
        true, steps = ([step for step in each if step not in frozen] for each in (true, steps))
        totals.append(counts(steps, true))
        lines.append(
            f"| {name.split('_')[0]} | {by_ankles['cadence_spm']:.0f} | "
            f"{by_ankles['speed_m_s']:.2f} | {cells(steps, measures, true)} |"
        )
    figures["gait_patients"] = "\n".join(lines)
    assert f1(totals) > 0.9


def test_one_body_from_each_sensor(shared_data, figures):
    def walk_with(*parts):
        folder = shared_data / "standing/whole_body"
        return walk({part: read(folder / f"{part}.csv.gz") for part in parts}, 1.75)

    reference, by_feet = walk_with("foot_left", "foot_right")
    lines = [f"| `foot_left`, `foot_right` | {cells(reference, by_feet, reference)} |"]
    for parts in (
        ("lower_leg_left", "lower_leg_right"),
        *((part,) for part in ("lower_back", "hip", "upper_leg_left", "lower_leg_right")),
    ):
        steps, measures = walk_with(*parts)
        lines.append(f"| `{'`, `'.join(parts)}` | {cells(steps, measures, reference)} |")
        assert f1([counts(steps, reference)]) > 0.9, parts
        assert abs(measures["cadence_spm"] - by_feet["cadence_spm"]) < 4, parts
    figures["gait_whole_body"] = "\n".join(lines)
