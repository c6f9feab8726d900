"""The standing avatar on public recordings, measured by forward kinematics."""

from itertools import islice

import numpy as np

from kinetar import Recording, animate, read
from tests.support.walking import bone_tilt_deg, penetration_m, slide_m
from tests.validation.test_mobility import trials

SETS = {
    "tug_pocket": ("gait", "thigh"),
    "ipol_walk": ("gait", None),
    "fog_turning": ("turning-in-place", "shin"),
}


def tilt_error_deg(animation, bone):
    errors_deg = bone_tilt_deg(animation, f"{bone}_{animation.side.name[0]}") - animation.angle_deg
    return np.sqrt(np.nanmean(errors_deg[animation.root_m[:, 1] > 0.75] ** 2))


def test_the_feet_stay_planted_with_one_sensor(shared_data, figures):
    rows = []
    for name, (task, bone) in SETS.items():
        chosen = islice(trials(shared_data / "standing" / name), 0, None, 4)
        replays = [animate(recording, task) for _, recording, _ in chosen]
        slide_mm, depth_mm = (1000 * max(map(each, replays)) for each in (slide_m, penetration_m))
        assert slide_mm < 10
        assert depth_mm < 1
        tilt = "–"
        if bone:
            errors_deg = [tilt_error_deg(each, bone) for each in replays if each.measured]
            tilt = f"{np.median(errors_deg):.0f}°, {max(errors_deg):.0f}°"
        shifted = sum("moved round" in " ".join(each.assumptions) for each in replays)
        cells = (
            f"`{name}`",
            len(replays),
            f"{slide_mm:.0f}",
            f"{max(depth_mm, 0):.0f}",
            tilt,
            shifted,
        )
        rows.append(f"| {' | '.join(map(str, cells))} |")
    figures["standing_avatar"] = "\n".join(rows)


def test_sixteen_sensors_walk_the_avatar_away_and_back(shared_data, figures):
    paths = sorted((shared_data / "standing/whole_body").glob("*.csv.gz"))
    animation = animate(Recording({path.name.split(".")[0]: read(path) for path in paths}), "gait")
    away_m = np.linalg.norm((animation.root_m - animation.root_m[0])[:, ::2], axis=1)
    assert len(animation.measured) == 16
    assert slide_m(animation) < 0.01
    assert penetration_m(animation) < 0.001
    assert away_m[-1] < 0.1 * away_m.max()
    figures["whole_body_avatar"] = {
        "sensors": len(animation.measured),
        "slide_mm": 1000 * slide_m(animation),
        "furthest_m": float(away_m.max()),
        "end_m": float(away_m[-1]),
    }
