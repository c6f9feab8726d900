"""One person's phone, with an accelerometer alone. Nobody scored these."""

import pytest

from kinetar import Recording, assess, read


@pytest.mark.parametrize(
    ("name", "task"),
    [
        ("leg-agility_left_leg", "rest-tremor"),
        ("leg-agility_right_leg", "rest-tremor"),
        ("pronation-supination_right_hand", "rest-tremor"),
        ("rest-tremor_left_hand", "leg-agility"),
    ],
)
def test_another_task_s_recording_shows_no_symptom(shared_data, name, task):
    sensor = read(shared_data / f"phone-tasks/{name}.csv.gz")
    assert not assess(Recording({"thigh": sensor}), task).score


def test_every_task_is_measured_and_the_left_hand_s_fading_is_reported(shared_data, figures):
    results = {}
    for path in (shared_data / "phone-tasks").glob("*.csv.gz"):
        task, side, placement = path.name.split(".")[0].split("_")
        results[task, side, placement] = assess(Recording({placement: read(path)}), task, side=side)
    left = results["pronation-supination", "left", "hand"]
    figures |= {
        "phone_scored": f"{sum(r.score is not None for r in results.values())} of {len(results)}",
        "phone_fading_pct": left.measures["decrement_pct"],
        "phone_onset": left.measures["decrement_onset_cycle"],
    }
    assert all(result.measures for result in results.values())
    assert "fades" in left.reasons[0]
    assert left.measures["amplitude_deg"] is None
