import pytest

from tests.support.history import TASK, days_ago, history_of


async def test_a_course_has_each_result_with_its_circumstances(server, clinician, patient):
    with history_of(server, patient.code) as history:
        newer = history.add_recording(
            days_ago(40, 23), 2.4, medication="off", last_dose="3-4h", bad_moment=True
        )
        older = history.add_recording(days_ago(60), None, side="left")
        history.add_visit(days_ago(45), not_done=[{"task": TASK, "side": "left"}])
    await clinician.do("POST", f"/recordings/{newer}/ratings", score=3)
    path = f"/patients/{patient.code}/course"

    course = await clinician.get(path)
    assert (course["tasks"], course["task"], course["has_earlier"]) == ([TASK], TASK, False)
    assert [point["recording"] for point in course["points"]] == [older, newer]
    assessment = (await clinician.get(f"/recordings/{newer}"))["assessment"]
    assert course["points"][1] == {
        "recording": newer,
        "placements": ["forearm"],
        "limb": "arm",
        "modality": "sensor",
        "side": "right",
        "at": days_ago(40, 23).isoformat(),
        "medication": "off",
        "last_dose": "3-4h",
        "bad_moment": True,
        "score": 2,
        "score_continuous": 2.4,
        "score_probabilities": None,
        "likely_rating": None,
        "has_involuntary_movement": False,
        "ratings": [{"rater": "clinician", "score": 3}],
        **{key: assessment[key] for key in ("scorer", "method_version", "measures")},
    }
    assert [(each["side"], each["at"]) for each in course["not_done"]] == [
        ("left", days_ago(45).isoformat())
    ]

    assert [each["at"] for each in course["bad_moments"]] == [days_ago(40, 23).isoformat()]
    assert (await clinician.get(f"/patients/{patient.code}"))["utc_offset_min"] == -300

    # A period counts back from the newest entry, so a patient who has paused is not shown empty.
    recent = await clinician.get(path, days=14)
    assert (len(recent["points"]), len(recent["not_done"]), recent["has_earlier"]) == (1, 1, True)


async def test_an_empty_course_and_an_unknown_task(clinician, patient):
    path = f"/patients/{patient.code}/course"
    assert (
        (await clinician.get(path))["points"]
        == (await clinician.get(path, task=TASK))["points"]
        == []
    )
    assert "Unknown task" in await clinician.refusal("GET", f"{path}?task=juggling")


async def test_changes_of_medication_are_kept_in_order_and_can_be_removed(clinician, patient):
    path = f"/patients/{patient.code}/medication-changes"
    later = await clinician.do("POST", path, day="2026-03-09", description=" More ")
    earlier = await clinician.do("POST", path, day="2026-03-02", description="½ tablet")
    assert (later["description"], later["recorded_by"]) == ("More", "clinician")
    assert (await clinician.get(f"/patients/{patient.code}"))["medication_changes"] == [
        earlier,
        later,
    ]
    await clinician.do("DELETE", f"{path}/{earlier['id']}")
    assert (await clinician.get(f"/patients/{patient.code}"))["medication_changes"] == [later]


@pytest.mark.parametrize(
    "fault",
    [
        {"day": "0026-03-02"},
        {"day": "2162-03-02"},
        {"description": " "},
        {"description": "a\0b"},
        {"description": "\ud800"},
        {"description": "a" * 201},
    ],
    ids=["long ago", "far ahead", "blank", "control", "surrogate", "long"],
)
async def test_a_bad_change_of_medication_is_refused(clinician, patient, fault):
    body = {"day": "2026-03-02", "description": "More"} | fault
    path = f"/patients/{patient.code}/medication-changes"
    assert (await clinician.refusal("POST", path, **body)).startswith("400")
