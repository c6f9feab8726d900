import json
import subprocess
import sys
from uuid import uuid4

import pytest

from kinetar import Rules
from kinetar_server import __version__
from kinetar_server.core.errors import ServiceError
from kinetar_server.core.settings import load_settings
from tests.server.clients import TASK, Phone, as_csv, assessed, sample_recording
from tests.support.recordings import changed
from tests.support.server import PASSWORD, kinetar


def assert_one_line(result, cause):
    assert result.returncode == 1
    assert cause in result.stderr
    assert len(result.stderr.splitlines()) == 1


def test_the_command_starts_without_its_heavy_libraries():
    program = "import sys, kinetar_server.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "aiohttp", "sqlalchemy", "pydantic", "bleak"} & set(loaded)
    assert kinetar("--version").stdout == f"kinetar {__version__}\n"


async def test_accounts_made_beside_a_running_server_work_at_once(server, anonymous):
    add = ("user", "add", "--role", "rater", "--data", server.data)
    passwords = {"made-up": kinetar(*add, "made-up").stdout.split()[-1], "piped": PASSWORD}
    assert PASSWORD not in kinetar(*add, "piped", "--password-stdin", stdin=f"{PASSWORD}\n").stdout
    for name, password in passwords.items():
        answer = await anonymous.request(
            "POST", "/session", json={"name": name, "password": password}
        )
        assert answer == (
            200,
            {"name": name, "role": "rater", "has_password": True, "in_study": False},
        )
    assert_one_line(kinetar(*add, "brief", "--password-stdin", stdin="short"), "use 12 to")


async def test_a_patient_added_beside_a_running_server_can_send_at_once(server, anonymous):
    code = uuid4().hex
    add = ("patient", "add", code, "--data", server.data, "--url", f"{server.url}/", "--json")
    links = json.loads(kinetar(*add).stdout)
    assert (list(links), links["code"]) == (["code", "link", "push_url"], code)
    assert links["link"].startswith(f"{server.url}/p#")
    assert (await Phone(anonymous, links["link"]).connect())["type"] == "ready"
    assert_one_line(kinetar(*add), "exists already")

    renewed = json.loads(kinetar("patient", "link", code, "--data", server.data, "--json").stdout)
    assert renewed["link"].startswith(f"{server.url}/p#")
    assert (await Phone(anonymous, links["link"]).connect())["code"] == "unauthorized"
    assert (await Phone(anonymous, renewed["link"]).connect())["type"] == "ready"
    kinetar("patient", "revoke", code, "--data", server.data)
    assert (await Phone(anonymous, renewed["link"]).connect())["code"] == "unauthorized"


async def test_the_command_line_assigns_resets_and_is_logged(server, admin, signed_in, new_browser):
    name, code = uuid4().hex, uuid4().hex
    user = await signed_in("clinician", name)
    add = ("patient", "add", code, "--data", server.data, "--clinician")
    assert_one_line(kinetar(*add, "admin"), "admin is no clinician")
    kinetar(*add, name)
    assert [each["code"] for each in (await user.get("/patients"))["items"]] == [code]
    [entry] = (await admin.get("/audit", patient=code))["items"]
    assert (entry["action"], entry["channel"]) == ("added-patient", "command-line")

    link = kinetar("user", "reset", name, "--data", server.data).stdout.split()[-1]
    assert (await user.request("GET", "/session"))[0] == 401
    assert (await (await new_browser(server.url).follow(link)).get("/session"))["name"] == name


@pytest.mark.slow
def test_a_second_server_names_what_is_in_its_way(server, tmp_path):
    assert_one_line(kinetar("serve", "--data", server.data, "--port", 0), "Another server")
    assert_one_line(kinetar("serve", "--data", tmp_path, "--port", server.port), "Cannot listen")


@pytest.mark.parametrize("url", ["clinic.example", "ftp://clinic.example", "https://a.example/x"])
def test_a_public_address_must_be_an_origin(url):
    with pytest.raises(ServiceError, match=r"url: .*no path"):
        load_settings(url=url)


def test_an_option_overrides_the_environment(monkeypatch):
    monkeypatch.setenv("KINETAR_PORT", "81")
    assert (load_settings(port=None).port, load_settings(port=0).port) == (81, 0)


async def test_a_site_s_rules_reach_the_analysis(own_server, tmp_path):
    rules = tmp_path / "rules.toml"
    rules.write_text(f"[{TASK}]\nslow_deg_s = [9000, 8000, 7000]\n")
    _, browser, _ = await own_server(rules=rules)
    _, detail = await browser.upload("P-1")
    assert (
        detail["assessment"]
        == assessed(sample_recording(), rules=Rules.load(rules))
        != assessed(sample_recording())
    )


def test_the_relay_sends_every_sensor_and_prints_the_assessment(patient, tmp_path):
    recording = sample_recording(upper_arm=True)
    for placement, sensor in recording.sensors.items():
        (tmp_path / placement).write_bytes(as_csv(sensor))
    options = ("--link", patient.link, "--task", TASK, "--side", "left", "--speed", 100, "--json")
    file, further = tmp_path / "forearm", f"upperarm={tmp_path / 'upperarm'}"
    result = kinetar("relay", file, "--sensor", further, *options)
    assert json.loads(result.stdout) == {"file": str(file), **assessed(recording, side="left")}

    assert_one_line(kinetar("relay", tmp_path / "absent", *options), "No such file")
    assert kinetar("relay", file, *options, "--speed", 0).returncode == 2


async def test_a_file_in_milliseconds_is_neither_relayed_nor_stored(clinician, patient, tmp_path):
    sensor, file = sample_recording().sensors["forearm"], tmp_path / "ms.csv"
    file.write_bytes(as_csv(changed(sensor, time_s=1000 * sensor.time_s)))
    assert_one_line(kinetar("relay", file, "--link", patient.link, "--task", TASK), "in seconds")
    status, problem = await clinician.upload(patient.code, {"forearm": file.read_bytes()})
    assert (status, "in seconds" in problem["message"]) == (422, True)
    assert (await clinician.get("/recordings", patient=patient.code))["items"] == []
