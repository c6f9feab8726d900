"""Metrics and the log."""

import json
import logging
from uuid import uuid4

from prometheus_client.parser import text_string_to_metric_families

from kinetar import Placement
from kinetar_server.core import logs
from tests.server.clients import Phone, raw_batch, sample_recording, token_of
from tests.server.stores import sql
from tests.support.server import ServerProcess

TOKEN = "a-token-for-prometheus"


async def scrape(browser) -> tuple[dict[str, float], str]:
    response = await browser.http.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"})
    text = await response.text()
    samples = (each for family in text_string_to_metric_families(text) for each in family.samples)
    return {" ".join([each.name, *each.labels.values()]): each.value for each in samples}, text


async def test_metrics_and_log_tell_what_happened_and_no_secret(tmp_path, new_browser):
    with ServerProcess(tmp_path / "data", metrics_token=TOKEN) as server:
        patient = server.add_patient("P-secret")
        admin = await new_browser(server.url).follow(server.new_sign_in_link("admin"))
        for headers in ({}, {"Authorization": f"Bearer {TOKEN}x"}, {"Authorization": TOKEN}):
            assert (await admin.http.get("/metrics", headers=headers)).status == 401
        good, empty, waiting = phones = [Phone(admin, patient.link) for _ in range(3)]
        for phone in phones:
            await phone.connect()
        await good.finish()
        await empty.socket.send_json({"type": "end", "batches": 0})
        await empty.last_message()
        await admin.get(f"/patients/{patient.code}")
        figures, text = await scrape(admin)
        assert figures["kinetar_stored_samples_total"] == len(
            sample_recording().sensors[Placement.FOREARM]
        )
        assert figures["kinetar_socket_refusals_total analysis-failed"] == 1
        assert figures["kinetar_request_seconds_count GET /api/v1/patients/{code} 200"] == 1
        for state in ("analysed", "failed", "receiving"):
            assert figures[f"kinetar_recordings {state}"] == 1

        with server.open_database() as database:
            database.write_blocking(sql, "ALTER TABLE batches RENAME TO gone")
            database.write_blocking(sql, "ALTER TABLE patient_tokens RENAME TO gone_too")
        await waiting.send([raw_batch(time_s=123.456)])
        assert (await waiting.last_message())["code"] == "storage-failed"
        assert (
            await new_browser(server.url).http.post(patient.push_url[len(server.url) :])
        ).status == 503

    logged = [json.loads(line) for line in server.output.splitlines() if line.startswith("{")]
    [parked] = [entry for entry in logged if entry.get("recording") == empty.id]
    assert (parked["level"], "No samples arrived" in parked["message"]) == ("warning", True)
    assert [entry["route"] for entry in logged if "route" in entry] == ["POST /api/v1/push/{token}"]
    secrets = [TOKEN, token_of(patient.link), patient.push_url.rpartition("/")[2], patient.code]
    assert [secret for secret in secrets if secret in server.output + text] == []


async def test_without_a_token_in_the_settings_nobody_gets_the_metrics(anonymous):
    for token in ("", "None"):
        headers = {"Authorization": f"Bearer {token}"}
        assert (await anonymous.http.get("/metrics", headers=headers)).status == 401


def test_a_fault_is_logged_with_its_place_and_type_but_not_its_words(capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    logs.configure("json")
    logging.captureWarnings(capture=False)
    sample = uuid4().hex + "x"
    try:
        float(sample)
    except ValueError:
        logging.getLogger("library").exception("It failed.\nThe task had %s", sample)
    line = capsys.readouterr().err
    entry = json.loads(line)
    assert (entry["message"], entry["fault"].endswith("\nValueError")) == ("It failed.", True)
    assert __file__ in entry["fault"]
    assert sample not in line
