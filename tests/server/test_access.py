import re
from uuid import uuid4

import aiohttp
import pytest

from kinetar_server.api.handlers import pages
from kinetar_server.api.routes import ROUTES
from tests.server.clients import Phone, token_of

STAFF = {"admin", "clinician", "researcher", "rater"}
CLINIC = {"admin", "clinician"}
STRANGERS = {"nobody", "forged cookie", "push token", "patient's token as cookie"}
EVERYONE = STAFF | STRANGERS | {"patient"}

# Written out apart from the route table, so that a change to either must be made twice.
ADMITTED = {
    "index": EVERYONE,
    "patient_page": EVERYONE,
    "offline_worker": EVERYONE,
    "asset": EVERYONE,
    "check_alive": EVERYONE,
    "check_ready": EVERYONE,
    "describe_api": EVERYONE,
    "get_site": EVERYONE,
    "list_tasks": EVERYONE,
    "sign_in": EVERYONE,
    "redeem_link": EVERYONE,
    "receive_stream": EVERYONE,
    "receive_posted_stream": EVERYONE,
    "receive_push": set(),  # Its token is in the path, and nothing else counts.
    "get_home": {"patient"},
    "get_demonstration": {"patient"},
    "answer_consent": {"patient"},
    "report_visit": {"patient"},
    "get_patient": CLINIC,
    "set_plan": CLINIC,
    "replace_link": CLINIC,
    "revoke_link": CLINIC,
    "list_visits": CLINIC | {"patient"},
    "get_samples": CLINIC | {"patient"},
    "get_account": STAFF,
    "sign_out": STAFF,
    "list_patients": CLINIC,
    "create_patient": CLINIC,
    "upload_recording": CLINIC,
    "watch_recording": CLINIC,
    "list_recordings": CLINIC | {"patient"},
    "get_recording": CLINIC | {"patient"},
    "get_animation": CLINIC | {"patient"},
}


def bearer(token: str) -> dict:
    return {"Authorization": f"Bearer {token}"}


async def status_of(browser, route, recording, headers) -> int:
    path = re.sub(r"\{.*\}", recording, route.path)
    try:
        if route.is_socket:
            await (await browser.http.ws_connect(path, headers=headers)).close()
            return 101
        async with browser.http.request(route.method, path, headers=headers) as response:
            return response.status
    except aiohttp.WSServerHandshakeError as error:
        return error.status


def test_every_route_has_a_rule():
    assert sorted(route.name for route in ROUTES) == sorted(ADMITTED)


@pytest.mark.parametrize("who", sorted(EVERYONE))
async def test_every_route_admits_just_whom_it_should(server, nobody, patient, who):
    phone = Phone(nobody, patient.link)
    await phone.connect()
    headers = {
        "forged cookie": {"Cookie": "kinetar_session=forged"},
        "patient's token as cookie": {"Cookie": f"kinetar_session={token_of(patient.link)}"},
        "push token": bearer(patient.push_url.rpartition("/")[2]),
        "patient": bearer(token_of(patient.link)),
    }.get(who, {})
    if who in STAFF:
        await nobody.follow(server.new_sign_in_link(who))
    for route in sorted(ROUTES, key=lambda route: route.name == "sign_out"):
        status = await status_of(nobody, route, phone.id, headers)
        if who in ADMITTED[route.name]:
            assert status not in (401, 403, 500), route.name
        else:
            unknown = who in STRANGERS or route.name == "receive_push"
            assert status == (401 if unknown else 403), route.name


async def test_a_patient_finds_only_their_own_recordings(server, clinician, nobody, patient):
    other = server.add_patient(uuid4().hex)
    (_, own), (_, foreign) = [await clinician.upload(each.code) for each in (patient, other)]
    nobody.http.headers.update(bearer(token_of(patient.link)))
    assert [item["id"] for item in (await nobody.get("/recordings"))["items"]] == [own["id"]]
    assert (await nobody.get("/recordings", patient=other.code))["items"] == []
    for suffix in ("", "/animation", "/samples?placement=forearm"):
        assert (await nobody.http.get(f"/api/v1/recordings/{own['id']}{suffix}")).ok
        assert (await nobody.ask("GET", f"/recordings/{foreign['id']}{suffix}"))[0] == 404


@pytest.mark.parametrize("origin", ["http://127.0.0.1:1", "null"])
async def test_another_site_can_neither_write_nor_open_a_socket(server, clinician, origin):
    guarded = [route for route in ROUTES if route.method != "GET" or route.is_socket]
    for route in guarded:
        assert await status_of(clinician, route, str(uuid4()), {"Origin": origin}) == 403, (
            route.name
        )
    own = [route for route in guarded if "clinician" in ADMITTED[route.name]]
    for route in sorted(own, key=lambda route: route.name == "sign_out"):
        assert await status_of(clinician, route, str(uuid4()), {"Origin": server.url}) != 403


@pytest.mark.parametrize("path", ["/", "/healthz", "/api/v1/patients", "/nowhere"])
async def test_every_answer_carries_the_policy(nobody, path):
    async with nobody.http.get(path) as response:
        assert response.headers["Content-Security-Policy"].startswith("default-src 'self';")
        assert response.headers["X-Content-Type-Options"] == "nosniff"
        assert response.headers["Cache-Control"] in ("no-store", "no-cache")


async def test_only_files_among_the_assets_are_served(own_server, tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "STATIC", tmp_path)
    (tmp_path / "assets").mkdir()
    (tmp_path / "assets" / "app.js").touch()
    (tmp_path / "secret").touch()
    _, browser, _ = await own_server()
    outside = str(tmp_path / "secret").replace("/", "%2F")
    paths = {"app.js": 200, "..%2Fsecret": 404, outside: 404, "%00": 404, "x" * 300: 404}
    for path, status in paths.items():
        assert (await browser.http.get(f"/assets/{path}")).status == status, path
    assert "make viewer" in await (await browser.http.get("/")).text()


async def test_secrets_reach_neither_the_log_nor_the_disk(server, nobody, patient):
    link = server.new_sign_in_link()
    await nobody.follow(link)
    await Phone(nobody, patient.link).connect()
    await nobody.ask("POST", patient.push_url.partition("/api/v1")[2])
    await nobody.http.get("/", headers={"Authorization": token_of(patient.link) * 300})
    secrets = [token_of(link), token_of(patient.link), patient.push_url.rpartition("/")[2]]
    secrets += [cookie.value for cookie in nobody.http.cookie_jar]
    kept = server.output.encode() + b"".join(path.read_bytes() for path in server.data.iterdir())
    assert patient.code.encode() in kept
    assert [secret for secret in secrets if secret.encode() in kept] == []
