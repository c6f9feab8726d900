import io
from uuid import uuid4

import pytest

from kinetar_server.core.clock import now
from kinetar_server.studies.tables import VideoRow
from tests.server.clients import token_of
from tests.server.stores import sql
from tests.server.study_setup import Study, consenting, rate_all
from tests.support.history import TASK, days_ago, history_of
from tests.support.server import ServerProcess
from tests.support.videos import decode_frames, phone_video, stripe_contrast


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    path = tmp_path_factory.mktemp("video") / "a.mp4"
    return phone_video(path, turned_deg=-90, duration_s=1).read_bytes()


@pytest.fixture
async def team(signed_in):
    return await signed_in("researcher")


def shelved(server):
    return {path for path in (server.data / "videos").rglob("*") if path.is_file()}


async def test_a_draft_takes_only_suited_recordings_and_says_what_it_lacks(
    server, admin, team, patient
):
    with history_of(server, patient.code) as history:
        without_consent = history.add_recording(days_ago(1), 1.0)
    code, recordings = await consenting(server, admin, 0, 0, 0, 3, 3, None)
    study = await Study.draft(team)
    for asker in (team, admin):
        path = f"{study.path}/entries"
        assert "consents" in await asker.refusal("POST", path, recordings=[without_consent])
    await study.do("POST", "/draws", count=4, seed=7, per_patient=9, patients=[code], group="PD")
    drawn = await study.get()
    assert sorted(entry["score"] for entry in drawn["entries"]) == [0, 0, 3, 3]
    assert drawn["draws"][0]["pool"] == 5
    await study.do("POST", "/entries", recordings=recordings)
    assert [entry["group"] for entry in (await study.get())["entries"]] == ["PD"] * 4 + [""] * 2
    refusal = await team.refusal("POST", f"{study.path}/start")
    assert "Attach a video to every recording (6 to go)" in refusal
    assert "Invite a rater" in refusal


async def test_starting_freezes_the_design_the_replays_and_the_machine_s_scores(
    server, admin, team, new_browser, video
):
    code, recordings = await consenting(server, admin, 1, 3)
    study = await Study.draft(team, recordings, media=["avatar"])
    rater = await new_browser(server.url).follow(await study.invite())
    assert not (await rater.get("/sitting"))["open"]
    await study.do("POST", "/start")
    before, replay = await study.get(), await rater.get("/sitting/showings/1/replay")

    own = "SELECT r.id FROM recordings r JOIN patients p ON p.id = patient_id WHERE code"
    with server.open_database() as database:
        for change in ("UPDATE results SET score = 4", "DELETE FROM batches"):
            database.write_blocking(sql, f"{change} WHERE recording_id IN ({own} = '{code}')")
    for method, path, body in [
        ("PUT", "/design", before["design"]),
        ("POST", "/entries", {"recordings": recordings}),
        ("POST", "/draws", {"count": 1, "seed": 1}),
        ("PUT", f"/entries/{recordings[0]}", {"group": "x"}),
        ("DELETE", f"/entries/{recordings[0]}", {}),
        ("POST", "/raters", {"name": "Late"}),
        ("DELETE", f"/raters/{before['raters'][0]['account']}", {}),
        ("POST", "/start", {}),
    ]:
        assert "frozen" in await team.refusal(method, study.path + path, **body), path
    assert (await study.attach(recordings[0], video))[0] == 409
    assert await study.get() == before
    assert [entry["score"] for entry in before["entries"]] == [1, 3]
    assert await rater.get("/sitting/showings/1/replay") == replay
    await admin.do("DELETE", f"/patients/{code}")


async def test_a_rater_resumes_by_their_link_and_reaches_only_their_place(
    server, admin, team, new_browser
):
    _, recordings = await consenting(server, admin, 0, 1, 2)
    study = await Study.draft(team, recordings, media=["avatar"], repeats=1, questions=["Easy?"])
    link = await study.invite()
    await study.do("POST", "/start")
    rater = await new_browser(server.url).follow(link)
    for position in (1, 2, 2):
        await rater.do("PUT", f"/sitting/showings/{position}", score=position)
    rater = await new_browser(server.url).follow(link)
    sitting = await rater.get("/sitting")
    assert (sitting["rated"], sitting["total"], sitting["previous"]["score"]) == (2, 4, 2)
    for position in (1, 4, "x"):
        assert "404" in await rater.refusal("PUT", f"/sitting/showings/{position}", score=0)
        assert "404" in await rater.refusal("GET", f"/sitting/showings/{position}/replay")
    assert "comes last" in await rater.refusal("PUT", "/sitting/questionnaire", answers=[5])
    await rate_all(rater, lambda _: None)
    assert (await rater.do("PUT", "/sitting/questionnaire", answers=[5]))["finished"]
    assert "404" in await rater.refusal("PUT", "/sitting/showings/4", score=0)

    account = (await rater.get("/session"))["name"]
    promotion = {"role": "admin", "disabled": False}
    assert "made for a study" in await admin.refusal("PUT", f"/users/{account}", **promotion)
    newer = (await study.do("POST", f"/raters/{account}/link"))["link"]
    assert "401" in await rater.refusal("GET", "/sitting")
    assert "401" in await rater.refusal("POST", "/session/link", token=token_of(link))
    await rater.follow(newer)
    await study.do("POST", "/close")
    assert "401" in await rater.refusal("GET", "/sitting")
    assert "401" in await rater.refusal("POST", "/session/link", token=token_of(newer))


async def test_a_video_is_stored_converted_and_served_in_ranges_to_the_study_s_people_only(
    server, admin, team, signed_in, new_browser, video
):
    (code, [first]), (_, [second]) = [await consenting(server, admin, 1) for _ in range(2)]
    study, others = await Study.draft(team, [first, second], media=["video"]), shelved(server)
    assert "no MP4" in (await study.attach(first, b"text"))[1]["message"]
    assert (await study.attach(first, video, pixelate='[{"left": 2}]'))[0] == 400
    assert shelved(server) == others
    for recording in (first, first, second):
        assert (await study.attach(recording, video))[0] == 204
    assert len(shelved(server) - others) == 2

    url = f"/api/v1{study.path}/entries/{first}/video"
    content = await (await team.http.get(url)).read()
    face, hand = stripe_contrast(decode_frames(io.BytesIO(content))[0])
    assert face < 5 < 100 < hand
    rater = await new_browser(server.url).follow(await study.invite())
    await study.do("POST", "/start")
    own = "/api/v1/sitting/showings/1/video"
    for browser, path in ((team, url), (rater, own)):
        part = await browser.http.get(path, headers={"Range": "bytes=100-199"})
        assert (part.status, await part.read()) == (206, content[100:200])
        assert "Last-Modified" not in part.headers
    stranger, other_rater = await signed_in("researcher", "stranger"), await signed_in("rater")
    for browser, path in ((admin, url), (stranger, url), (other_rater, own)):
        assert (await browser.http.get(path)).status == 404
    assert "404" in await stranger.refusal("GET", study.path)
    assert (await stranger.get("/studies"))["items"] == []

    await rate_all(rater, lambda _: 2)
    await admin.do("PUT", f"/patients/{code}/consent", research=False)
    after = await study.get()
    assert (after["withdrawn"], after["raters"][0]["total"]) == (1, 1)
    assert len(shelved(server) - others) == 1
    assert "withdrawn or deleted since the start: 1" in (await study.get("/figures"))["html"]
    await study.do("DELETE")
    assert shelved(server) == others


async def test_the_site_s_criteria_are_offered_and_a_crash_s_leftovers_are_cleared(
    tmp_path, database, own_server
):
    (tmp_path / f"{TASK}.txt").write_text("0: unauffällig", encoding="utf-16")
    unnamed, arriving = VideoRow(name=uuid4()), VideoRow(name=uuid4(), arriving_since=now())
    await database.write(lambda session: session.add_all([unnamed, arriving]))
    names = ["incoming/a/source", *(f"videos/{row.name}.mp4" for row in (unnamed, arriving))]
    *leftovers, of_another_node = files = [tmp_path / "data" / name for name in names]
    for path in files:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    service, browser, _ = await own_server(criteria=tmp_path)
    await browser.follow(ServerProcess(tmp_path / "data").new_sign_in_link("researcher"))
    assert (await (await Study.draft(browser)).get())["design"]["criteria"] == "0: unauffällig"
    await service.videos.sweep()
    assert not any(path.exists() for path in leftovers)
    assert of_another_node.exists()
