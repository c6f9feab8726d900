"""Files that are larger than a chunk, on a server whose chunks are tiny."""

import pytest
from playwright.sync_api import expect

from tests.e2e.accessibility import assert_accessible
from tests.support.devices import cwa
from tests.support.server import ServerProcess

pytestmark = pytest.mark.slow
CHUNK_BYTES = 2**16


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    data = tmp_path_factory.mktemp("large") / "data"
    with ServerProcess(data, upload_chunk_bytes=CHUNK_BYTES) as server:
        yield server


def test_wear_survives_a_reload_and_a_lost_connection_and_is_sent_once(page, patient, tmp_path):
    file = tmp_path / "wrist.cwa"
    file.write_bytes(cwa(sectors=900))
    sent, held_at = [], {3 * CHUNK_BYTES}
    dropped_at = {5 * CHUNK_BYTES}

    def on_chunk(route):
        offset = int(route.request.url.rpartition("=")[2])
        if offset in held_at:
            held_at.clear()
            return
        sent.append(offset)
        if offset in dropped_at:  # The chunk arrives, but its reply does not.
            dropped_at.clear()
            route.fetch()
            route.abort("internetdisconnected")
        else:
            route.continue_()

    page.route("**/uploads/*?offset_bytes=*", on_chunk)
    page.goto(f"/#/upload?patient={patient.code}&task=daily-wear")
    page.get_by_label("Sensor file").set_input_files(file)
    expect(page.get_by_text("0.2 MB of 0.5 MB. If you leave")).to_be_visible()
    assert_accessible(page)

    page.reload()
    expect(page.get_by_text(f"0.2 MB of 0.5 MB were sent for {patient.code}")).to_be_visible()
    page.get_by_label("Sensor file").set_input_files(file)
    expect(page.get_by_label("Start time")).to_have_value("2025-02-28T23:59:55")
    page.get_by_role("button", name="Upload and analyse").click()
    page.wait_for_url("**/wear?day=2025-02-28")
    assert sent == list(range(0, file.stat().st_size, CHUNK_BYTES))


def test_cancelling_leaves_nothing_on_the_server(page, server, patient):
    page.route(f"**/uploads/*?offset_bytes={CHUNK_BYTES}", lambda route: None)
    page.goto(f"/#/upload?patient={patient.code}&task=daily-wear")
    file = {"name": "a.cwa", "mimeType": "application/octet-stream", "buffer": cwa(sectors=300)}
    page.get_by_label("Sensor file").set_input_files(file)
    expect(page.get_by_text("0.1 MB of 0.2 MB")).to_be_visible()
    with page.expect_response(lambda response: response.request.method == "DELETE"):
        page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The sending was cancelled")).to_be_visible()
    assert [*(server.data / "uploads").iterdir()] == []


def test_without_a_usable_folder_a_large_file_goes_in_one_request(new_page, tmp_path):
    (tmp_path / "file").touch()
    settings = {"upload_chunk_bytes": CHUNK_BYTES, "uploads": tmp_path / "file" / "uploads"}
    with ServerProcess(tmp_path / "data", **settings) as server:
        server.add_patient("P-1")
        page = new_page(base_url=server.url)
        page.goto(server.new_sign_in_link())
        expect(page.get_by_role("link", name="P-1").first).to_be_visible()
        page.goto("/#/upload?patient=P-1&task=daily-wear")
        (file := tmp_path / "wrist.cwa").write_bytes(cwa(sectors=300))
        page.get_by_label("Sensor file").set_input_files(file)
        expect(page.get_by_label("Start time")).to_have_value("2025-02-28T23:59:55")
        page.get_by_role("button", name="Upload and analyse").click()
        page.wait_for_url("**/wear?day=2025-02-28")
        page.context.close()
