"""The standing tasks at the gateway, on virtual sensors with simulated movement."""

import pytest

from kinetar.simulate import Standing, simulate
from tests.server.gateway.running import as_clinician, gateway, stored, wearing

GAIT, TURNING = ({"task": task, "side": "right"} for task in ("gait", "turning-in-place"))


def allow(server, patient):
    plan = {"steps": [GAIT, TURNING], "weekdays": [1], "visits_per_day": 1, "show_scores": True}
    plan |= {"sensors": [{"model": "movella-dot", "placement": "leftshin"}], "height_m": 1.72}
    as_clinician(server, "PUT", f"/patients/{patient.code}/plan", **plan, standing_allowed=True)


def test_a_standing_task_needs_the_plan_s_permission(patient, tmp_path):
    outcome = gateway(None, patient.link, tmp_path, "--task", "gait", "--sensor", "lower-back")
    assert "this patient's plan does not allow" in outcome.error


def test_an_unknown_task_is_answered_with_daily_wear_among_the_names(patient, tmp_path):
    outcome = gateway(None, patient.link, tmp_path, "--task", "juggling")
    assert outcome.status == 2
    assert "daily-wear" in outcome.said


@pytest.mark.slow
def test_without_a_yes_the_standing_tasks_are_skipped(server, patient, tmp_path):
    allow(server, patient)
    outcome = gateway(wearing("left ankle"), patient.link, tmp_path)
    assert (outcome.status, outcome.results, outcome.said.count("walk safely")) == (0, [], 1)
    (visit,) = as_clinician(server, "GET", "/visits", patient=patient.code)["items"]
    assert visit["skipped"] == [step | {"reason": "not-safe"} for step in (GAIT, TURNING)]
    assert (visit["finished"], visit["not_done"]) == (True, [])


@pytest.mark.slow
def test_a_walk_is_recorded_from_the_lower_back_with_its_support(server, patient, tmp_path):
    allow(server, patient)
    person = wearing("lower back", "left ankle")
    walk = simulate(Standing(placements=("lowerback", "leftshin"))).recording

    def play():
        for site, sensor in person.worn.items():
            sensor.play(person.room.now_s, walk.sensors[site.placement_for(None)])

    person.on_recording = play
    options = "--task", "gait", "--sensor", "lower-back", "--sensor", "left-ankle"
    typed = [("y", 0), ("", 0), ("", 22), ("what?", 0), ("a", 5)]
    (result,) = gateway(person, patient.link, tmp_path, *options, typed=typed).results
    assert (result["side"], result["score"], result["measures"]["frozen_pct"]) == (None, 3, 0)
    recording = stored(server, result)
    assert list(recording.sensors) == ["lowerback", "leftshin"]
    assert (recording.support, recording.height_m) == ("aid", 1.72)
