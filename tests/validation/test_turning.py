"""Hand turning on public and independently simulated data."""

import csv

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from kinetar import Recording, animate, assess, read
from tests.support.poses import bone_of, frame_times_s, rms_deg
from tests.support.recordings import TASK, movement_of, on_forearm, warning_codes
from tests.validation.intervals import share


def assessed(path):
    return assess(on_forearm(read(path)), TASK)


def hand_error(path):
    """Against the file's reference orientation, after one constant offset."""
    rows = np.genfromtxt(path, delimiter=",", names=True)
    truth = Rotation.from_quat(np.column_stack([rows[name] for name in ("qx", "qy", "qz", "qw")]))
    animation = animate(on_forearm(read(path)), TASK)
    at_s = (rows["t"][0] + frame_times_s(animation)).clip(max=rows["t"][-1])
    error = bone_of(animation, "hand").inv() * Slerp(rows["t"], truth)(at_s)
    return error * error.mean().inv()


@pytest.mark.parametrize("name", ["pronation_forearm.csv.gz", "pronation_forearm_movella-dot.csv"])
def test_real_turning_agrees_with_the_optical_markers(shared_data, figures, name):
    result = assessed(shared_data / "arm" / name)
    figures["real_export" if "movella" in name else "real"] = result.measures | {
        "score": result.score
    }
    assert (result.measures["cycles"], result.measures["interruptions"]) == (5.5, 0)
    assert result.measures["amplitude_deg"] == pytest.approx(138, abs=5)
    assert result.side in (None, "right")


def test_two_real_sensors_give_a_bent_elbow_and_a_forearm_within_its_range(shared_data):
    paths = {p: shared_data / f"arm/pronation_{p}_movella-dot.csv" for p in ("forearm", "upperarm")}
    animation = animate(Recording({place: read(path) for place, path in paths.items()}), TASK)
    assert animation.measured == ("forearm", "upperarm")
    assert bone_of(animation, "upperarm").apply([1, 0, 0])[:, 2].max() < -0.6
    assert -20 < np.nanmin(animation.angle_deg) < 30 < 130 < np.nanmax(animation.angle_deg) < 180


def test_other_real_movements_get_no_score(shared_data, figures):
    paths = [path for path in shared_data.glob("arm/*.csv.gz") if "pronation" not in path.name]
    results = {path.name: assessed(path) for path in paths}
    figures["others_as_turning"] = share(result.score is not None for result in results.values())
    assert len(results) == 8
    for name, result in results.items():
        assert result.score is None
        assert ("lay still" in result.unscored) == name.startswith("npose")


def test_real_clipping_is_named_and_not_scored_as_slowness(shared_data, figures):
    results = [assessed(path) for path in (shared_data / "clipped-turns").glob("*.csv.gz")]
    figures["clipped"] = len(results)
    assert results
    for result in results:
        assert {"gyro-clipped", "low-rate"} <= set(warning_codes(result))
        assert "reached its limit" in result.unscored


def test_walking_gets_no_score(shared_data, figures):
    scores = [assessed(path).score for path in shared_data.glob("daily-wear/pd-walk*wrist*")]
    figures["walking_as_turning"] = share(score is not None for score in scores)
    assert set(scores) == {None}


def test_independently_simulated_turning(shared_data, figures):
    folder = shared_data / "simulated-turns"
    errors = []
    for truth in csv.DictReader((folder / "index.csv").read_text().splitlines()):
        result = assessed(folder / truth["file"])
        assert result.side == truth["side"], truth
        assert int(truth["score_min"]) <= result.score <= int(truth["score_max"]), truth
        for count in ("cycles", "interruptions"):
            assert result.measures[count] == int(truth[count]), truth
        assert len(result.phases) == 7, truth
        movement = movement_of(result)
        errors.append(
            [
                result.measures["amplitude_deg"] - float(truth["amplitude_deg"]),
                movement.start_s - float(truth["start_s"]),
                movement.end_s - float(truth["end_s"]),
                rms_deg(hand_error(folder / truth["file"])),
            ]
        )
    amplitude_deg, start_s, end_s, hand_deg = np.abs(errors).max(axis=0)
    figures["turns_count"] = len(errors)
    figures["turns_worst"] = (
        f"amplitude {amplitude_deg:.1f}°, the bout's ends {max(start_s, end_s):.2f} s, "
        f"the avatar's hand {hand_deg:.1f}° RMS"
    )
    assert amplitude_deg < 5
    assert max(start_s, end_s) < 0.3
    assert hand_deg < 5
