import statistics
from dataclasses import replace

import pytest

from kinetar.tasks import TASKS
from kinetar_server.app.hooks import RECORDING_HOOKS
from kinetar_server.demo import live, personas
from kinetar_server.patients import queries as patients
from kinetar_server.streaming import queries as streams
from tests.server.clients import eventually
from tests.server.stores import new_recording, sql
from tests.support.server import ServerProcess, kinetar


async def live_recording(browser) -> dict:
    page = await eventually(
        lambda: browser.get("/recordings", state="receiving"), lambda page: page["items"]
    )
    return page["items"][0]


async def shows_a_live_frame(browser) -> bool:
    """Watch the live recording and return whether a frame arrives before it ends."""
    recording = await live_recording(browser)
    async with await browser.watch(recording["id"]) as viewer:
        async for message in viewer:
            if isinstance(message.data, bytes):
                return True
    return False


@pytest.mark.slow
async def test_the_demo_tells_its_stories_streams_live_and_runs_again(tmp_path, new_browser):
    with ServerProcess(tmp_path / "data", "demo") as demo:
        browser = new_browser(demo.url)
        assert (await browser.request("GET", "/patients"))[0] == 401
        assert (await browser.get("/site"))["demo"]
        await browser.follow(demo.printed_link)
        link = demo.await_output(r"private window: (\S+)\n")
        await eventually(lambda: shows_a_live_frame(browser), bool)

        async def median(code, keep):
            points = (await browser.get(f"/patients/{code}/course"))["points"]
            return statistics.median(p["score_continuous"] for p in points if keep(p))

        def state(wanted):
            return lambda point: point["medication"] == wanted

        def side(wanted):
            return lambda point: point["side"] == wanted

        assert await median("SIM-02", state("off")) > await median("SIM-02", state("on")) + 1
        assert await median("SIM-03", side("left")) > await median("SIM-03", side("right")) + 1
        assert await median("SIM-09", side("right")) > await median("SIM-09", side("left")) + 0.5
        filmed = (await browser.get("/recordings?patient=SIM-09"))["items"]
        assert {(each["task"], *each["placements"]) for each in filmed} == {
            ("finger-tapping", "camera"),
            ("hand-movements", "camera"),
        }
        [change] = (await browser.get("/patients/SIM-04"))["medication_changes"]
        before = await median("SIM-04", lambda point: point["at"] < change["day"])
        assert before > await median("SIM-04", lambda point: point["at"] > change["day"]) + 1
        for code, standing in (("SIM-03", False), ("SIM-10", True)):
            tasks = (await browser.get(f"/patients/{code}/course"))["tasks"]
            assert tasks == [task.name for task in TASKS.values() if task.standing == standing]
        assert (await browser.get("/patients/SIM-10"))["plan"]["standing_allowed"]
        listed = (await browser.get("/patients"))["items"]
        assert [each["code"] for each in listed[:3]] == ["SIM-02", "SIM-05", "SIM-06"]
        assert [each["code"] for each in listed if not each["simulated"]] == ["YOU"]

        rater = await new_browser(demo.url).follow(link)
        sitting = await rater.do("PUT", "/sitting/showings/1", score=2)
        assert (sitting["simulated"], sitting["rated"], sitting["total"]) == (True, 1, 16)
        [study] = (await browser.get("/studies"))["items"]
        figures = await browser.get(f"/studies/{study['id']}/figures")
        assert "Simulated raters: A, B, C." in figures["html"]

        day = await eventually(
            lambda: browser.get("/patients/SIM-02/wear"), lambda day: day["rounds"]
        )
        assert day["rounds"][0]["round"]["tremor_time_pct"] > 20
        assert (day["examined"]["severity"], len(day["doses_s"])) == ("severe", 3)

        history = (await browser.get("/patients/SIM-06/course"))["points"]
        await browser.do("DELETE", "/patients/SIM-01")
        assert demo.stop() == 0
        assert "Traceback" not in demo.output
        demo.start()
        browser = new_browser(demo.url)
        await browser.follow(demo.printed_link)
        assert (await browser.get("/patients/SIM-06/course"))["points"] == history


def test_the_live_patient_s_streams_do_not_pile_up(database):
    def stream(session, patient_id, *, complete):
        new = replace(new_recording(session), patient_id=patient_id)
        recording_id = streams.find_or_add_stream(session, new)
        streams.close_stream(session, recording_id, RECORDING_HOOKS, complete=complete)
        return (recording_id,)

    write = database.write_blocking
    other, player = (write(patients.add, code) for code in ("P-1", personas.LIVE_PATIENT))
    foreign = write(stream, other.id, complete=False)
    finished = [write(stream, player.id, complete=True) for _ in range(5)]
    write(stream, player.id, complete=False)
    write(live.prepare_recording, "http://127.0.0.1")
    kept = write(sql, "SELECT id FROM recordings ORDER BY id")
    assert kept == [foreign, *finished[-live.KEPT_RECORDINGS :]]


@pytest.mark.sqlite
def test_the_demo_keeps_out_of_a_real_store(database, tmp_path):
    database.write_blocking(patients.add, "P-1")
    result = kinetar("demo", "--data", tmp_path / "data", "--port", 0, "--no-browser")
    assert (result.returncode, "holds real users or patients" in result.stderr) == (1, True)
    assert database.write_blocking(sql, "SELECT code FROM patients") == [("P-1",)]
