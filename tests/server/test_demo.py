from dataclasses import replace

from kinetar_server.demo import cast, live
from kinetar_server.store import intake, patients
from tests.server.stores import new_recording, sql
from tests.support.server import ServerProcess, kinetar


async def live_recording(browser) -> dict:
    while not (items := (await browser.get("/recordings", state="receiving"))["items"]):
        pass
    return items[0]


async def test_the_demo_has_a_history_and_a_live_stream_and_runs_again(tmp_path, new_browser):
    with ServerProcess(tmp_path / "data", "demo") as demo:
        browser = new_browser(demo.url)
        assert (await browser.ask("GET", "/patients"))[0] == 401
        assert (await browser.get("/site"))["demo"]
        await browser.follow(demo.printed_sign_in_link)
        history = (await browser.get("/recordings", state="analysed"))["items"]
        assert {item["score"] for item in history} == {0, 1, 2, 3, 4}
        assert {item["side"] for item in history} == {"left", "right"}
        assert all(item["simulated"] for item in history)

        first = await live_recording(browser)
        async with await browser.watch(first["id"]) as viewer:
            while not isinstance((await viewer.receive()).data, bytes):
                assert not viewer.closed

        assert demo.stop() == 0
        assert "Traceback" not in demo.output
        demo.start()
        await browser.follow(demo.printed_sign_in_link)
        assert (await browser.get("/recordings", state="analysed"))["items"] == history


def test_the_live_patient_s_streams_do_not_pile_up(database):
    def stream(session, patient_id, *, complete):
        new = replace(new_recording(session), patient_id=patient_id)
        recording_id = intake.find_or_add_stream(session, new)
        intake.close_stream(session, recording_id, complete=complete)
        return (recording_id,)

    write = database.write_blocking
    other, player = (write(patients.add, code) for code in ("P-1", cast.LIVE_PATIENT))
    foreign = write(stream, other.id, complete=False)
    finished = [write(stream, player.id, complete=True) for _ in range(5)]
    write(stream, player.id, complete=False)
    write(live.prepare_take, "http://127.0.0.1")
    kept = write(sql, "SELECT id FROM recordings ORDER BY id")
    assert kept == [foreign, *finished[-live.KEPT_TAKES :]]


def test_the_demo_keeps_out_of_a_real_store(database, tmp_path):
    database.write_blocking(patients.add, "P-1")
    result = kinetar("demo", "--data", tmp_path / "data", "--port", 0, "--no-browser")
    assert (result.returncode, "holds real users or patients" in result.stderr) == (1, True)
    assert database.write_blocking(sql, "SELECT code FROM patients") == [("P-1",)]
