from uuid import uuid4

import pytest

from tests.server.clients import Phone, payloads, token_of
from tests.server.study_setup import Study
from tests.support.history import days_ago, history_of


@pytest.fixture
def recording(server, patient):
    with history_of(server, patient.code) as history:
        return history.add_recording(days_ago(1), 1.23)


async def test_ratings_keep_their_history_and_leave_the_machine_s_score(
    admin, clinician, anonymous, patient, recording
):
    path = f"/recordings/{recording}"
    await clinician.do("POST", f"{path}/ratings", score=3, note="Slow", machine_hidden=True)
    await admin.do("POST", f"{path}/ratings", score=0)
    await clinician.do("POST", f"{path}/ratings", score=None)

    history = (await admin.get(f"{path}/ratings"))["items"]
    assert [
        (r["rater"], r["score"], r["note"], r["machine_hidden"], r["current"]) for r in history
    ] == [
        ("clinician", None, "", False, True),
        ("admin", 0, "", False, True),
        ("clinician", 3, "Slow", True, False),
    ]
    detail = await clinician.get(path)
    assert detail["score"] == 1
    assert {r["rater"]: r["score"] for r in detail["ratings"]} == {"admin": 0, "clinician": None}
    assert (await anonymous.with_bearer_token(token_of(patient.link)).get(path))["ratings"] == []


async def test_unrated_means_by_the_caller(admin, clinician, patient, recording):
    await clinician.do("POST", f"/recordings/{recording}/ratings", score=None)
    for user, expected in [(clinician, []), (admin, [recording])]:
        listed = await user.get("/recordings", patient=patient.code, unrated="true")
        assert [each["id"] for each in listed["items"]] == expected


@pytest.mark.parametrize("body", [{}, {"score": 5}, {"score": -1}, {"score": 1.5}, {"score": True}])
async def test_only_a_whole_score_of_the_scale_is_a_rating(clinician, recording, body):
    assert "400 score" in await clinician.refusal(
        "POST", f"/recordings/{recording}/ratings", **body
    )


async def test_a_rating_of_a_part_is_outdated_by_the_rest(clinician, anonymous, patient):
    phone = Phone(anonymous, patient.link)
    path = f"/recordings/{phone.id}/ratings"
    await phone.connect()
    await phone.store(len(payloads()) // 2)
    assert "409" in await clinician.refusal("POST", path, score=1)
    await phone.socket.send_json(
        {"type": "end", "batches": len(payloads()) // 2, "interrupted": True}
    )
    await phone.last_message()
    await clinician.do("POST", path, score=4)

    await phone.finish((await phone.connect())["next_batch"])
    assert [(r["score"], r["current"]) for r in (await clinician.get(path))["items"]] == [
        (4, False)
    ]


async def test_a_rater_gets_a_clip_that_tells_nothing_else_and_only_under_consent(
    clinician, signed_in, anonymous, patient, recording
):
    name, raters = uuid4().hex, f"/recordings/{recording}/raters"
    rater, own = await signed_in("rater", name), anonymous.with_bearer_token(token_of(patient.link))
    assert "consent" in await clinician.refusal("PUT", raters, raters=[name])
    await own.do("PUT", "/me/consent", research=True)
    assert "no rater" in await clinician.refusal("PUT", raters, raters=["clinician"])
    await clinician.do("PUT", raters, raters=[name])
    await clinician.do("POST", f"/recordings/{recording}/ratings", score=4, note="Private")

    [clip] = (await rater.get("/clips"))["items"]
    path = f"/clips/{clip['id']}"
    await rater.do("POST", f"{path}/ratings", score=2)
    detail = await rater.get(path)
    assert set(detail) == {
        "support",
        "id",
        "task",
        "side",
        "simulated",
        "rating",
        "ratings",
        "phases",
        "gaps",
    }
    assert [(r["rater"], r["machine_hidden"]) for r in detail["ratings"]] == [(name, True)]
    assert recording not in str([detail, await rater.get(f"{path}/animation")])

    for research in (False, True):  # A new consent does not bring old clips back.
        await own.do("PUT", "/me/consent", research=research)
        assert (await rater.get("/clips"))["items"] == []
        assert "404" in await rater.refusal("GET", f"{path}/animation")
    assert len((await clinician.get(f"/recordings/{recording}"))["ratings"]) == 2


async def test_consent_says_who_gave_it_and_the_patient_is_still_asked(
    admin, clinician, anonymous, patient
):
    own, path = anonymous.with_bearer_token(token_of(patient.link)), f"/patients/{patient.code}"
    await clinician.do("PUT", f"{path}/consent", research=True)
    consent = (await clinician.get(path))["consent"]
    assert (consent["research"], consent["recorded_by"]) == (True, "clinician")
    assert (await own.get("/me"))["research"] is None

    await own.do("PUT", "/me/consent", research=False)
    consent = (await clinician.get(path))["consent"]
    assert (consent["research"], consent["channel"]) == (False, "patient-link")
    logged = (await admin.get("/audit", patient=patient.code, action="recorded-consent"))["items"]
    assert [(each["user"], each["detail"]) for each in logged] == [
        (None, "refused"),
        ("clinician", "given"),
    ]


async def test_a_disabled_rater_keeps_their_clips_but_gets_no_new_one(
    admin, signed_in, patient, recording
):
    path, name = f"/recordings/{recording}/raters", f"r-{patient.code}"
    await signed_in("rater", name)
    await admin.do("PUT", f"/patients/{patient.code}/consent", research=True)
    await admin.do("PUT", path, raters=[name])
    await admin.do("PUT", f"/users/{name}", role="rater", disabled=True)
    await admin.do("PUT", path, raters=[name])
    await admin.do("PUT", path, raters=[])
    assert f"409 {name} is disabled" in await admin.refusal("PUT", path, raters=[name])


async def test_a_study_s_rater_gets_no_clip(admin, patient, recording):
    await admin.do("PUT", f"/patients/{patient.code}/consent", research=True)
    study = await Study.draft(admin)
    await study.invite()
    [rater] = (await study.get())["raters"]
    path = f"/recordings/{recording}/raters"
    assert "409" in await admin.refusal("PUT", path, raters=[rater["account"]])
