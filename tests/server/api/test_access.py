import re
from uuid import uuid4

import aiohttp
import pytest

from kinetar_server.accounts.access import Access
from kinetar_server.api import pages
from kinetar_server.api.routes import ROUTES
from tests.server.clients import TASK, Phone, token_of
from tests.support.history import days_ago, history_of

ROLES = ("admin", "clinician", "researcher", "rater")
STRANGERS = {"nobody", "forged cookie", "forged token", "push token", "patient's token as cookie"}


def with_tokens(*roles: str) -> set[str]:
    return {*roles, *(f"{role}'s token" for role in roles)}


CLINIC = with_tokens("admin", "clinician")
READERS = CLINIC | with_tokens("researcher")
EVERYONE = with_tokens(*ROLES) | STRANGERS | {"patient"}

# Written out apart from the route table, so that a change to either must be made twice.
RULES = [
    (
        EVERYONE,
        """index patient_page offline_worker asset check_alive check_ready describe_api get_site
        list_tasks set_up sign_in redeem_link receive_stream receive_posted_stream""",
    ),
    (set(), "receive_push"),  # Its token is in the path, and nothing else counts.
    (set(), "get_metrics"),  # It has a token of its own.
    (
        {"patient"},
        """get_home get_demonstration answer_consent answer_about_camera report_visit
        report_device_check""",
    ),
    (with_tokens(*ROLES), "get_account"),
    (set(ROLES), "sign_out set_password list_own_tokens issue_token revoke_own_token"),
    ({"admin"}, "invite_user change_user reset_user list_tokens revoke_token"),
    (
        with_tokens("admin"),
        "list_users list_audit_log export_audit_log erase_patient assign_clinicians",
    ),
    (
        CLINIC,
        """list_patients create_patient get_patient get_course export_patient mark_reviewed set_plan
        replace_link revoke_link record_consent add_medication_change delete_medication_change
        inspect_files upload_recording delete_recording watch_recording list_ratings
        rate_recording get_wear get_fluctuation set_dose_times
        add_motor_total delete_motor_total get_reanalysis request_reanalysis list_device_checks
        list_uploads begin_upload get_upload send_chunk delete_upload inspect_upload begin_import
        get_import cancel_import""",
    ),
    (CLINIC | {"patient"}, "list_visits"),
    (
        READERS,
        "list_patient_codes get_raters assign_raters export_replay list_scorers get_opinions",
    ),
    (
        with_tokens("admin", "researcher"),
        """list_studies create_study get_study delete_study change_design set_study_team add_entries
        draw_entries change_entry remove_entry attach_video get_video preview_video invite_rater
        replace_rater_link remove_rater start_study close_study get_study_figures get_study_report
        export_research_data train_scorer import_scorer get_scorer_file activate_scorer
        roll_back_scorer delete_scorer""",
    ),
    (
        with_tokens("rater"),
        "get_sitting rate_showing get_shown_replay get_shown_video answer_questionnaire",
    ),
    (READERS | {"patient"}, "list_recordings get_recording get_animation get_samples"),
    (with_tokens("rater"), "list_clips get_clip get_clip_animation rate_clip"),
]
ADMITTED = {name: who for who, names in RULES for name in names.split()}

ABOUT_ONE = [r for r in ROUTES if re.match(r"/api/v1/(patients|recordings|clips)/\{", r.path)]
VALID_REQUESTS = {
    "mark_reviewed": {"json": {"as_of": "2020-01-01T00:00:00Z"}},
    "set_plan": {
        "json": {
            "steps": [{"task": TASK, "side": "left"}],
            "weekdays": [1],
            "visits_per_day": 1,
            "show_scores": False,
        }
    },
    "record_consent": {"json": {"research": True}},
    "assign_clinicians": {"json": {"clinicians": ["clinician"]}},
    "add_medication_change": {"json": {"day": "2020-01-01", "description": "More"}},
    "set_dose_times": {"json": {"day": "2020-01-01", "times": ["08:00"]}},
    "add_motor_total": {"json": {"day": "2020-01-01", "time": "08:00", "total": 30}},
    "get_samples": {"params": {"placement": "forearm"}},
    "export_replay": {"params": {"format": "bvh"}},
    "rate_recording": {"json": {"score": 1}},
    "rate_clip": {"json": {"score": 1}},
    "assign_raters": {"json": {"raters": ["rater"]}},
}


def bearer(token: str) -> dict:
    return {"Authorization": f"Bearer {token}"}


async def status_of(browser, route, path, **options) -> int:
    try:
        if route.is_socket:
            await (await browser.http.ws_connect(path, **options)).close()
            return 101
        async with browser.http.request(route.method, path, **options) as response:
            await response.read()
            return response.status
    except aiohttp.WSServerHandshakeError as error:
        return error.status


def about_nothing(route) -> str:
    return re.sub(r"\{.*?\}", str(uuid4()), route.path)


def test_every_route_has_a_rule():
    assert sorted(route.name for route in ROUTES) == sorted(ADMITTED)


def test_every_use_of_data_by_the_staff_is_logged():
    unlogged = {route.name for route in ROUTES if route.access.roles and not route.action}
    about_accounts = {"get_account", "list_own_tokens", "list_tokens", "list_users"}
    store_nothing = {"inspect_files", "preview_video"}
    # An upload is logged when it begins, and not with each of its chunks.
    assert unlogged == about_accounts | store_nothing | {"send_chunk"}


async def test_the_api_document_has_every_route_with_its_rule(anonymous):
    document = await anonymous.get("/openapi.json")
    for route in [route for route in ROUTES if route.path.startswith("/api/")]:
        operation = document["paths"][route.path][route.method.lower()]
        if route.access.needs_caller:
            assert set(operation["x-roles"]) == ADMITTED[route.name] & set(ROLES)
        assert bool(operation["security"]) == (
            route.access.needs_caller and route.access is not Access.PUSHER
        )


@pytest.mark.parametrize("who", sorted(EVERYONE))
async def test_every_route_admits_just_whom_it_should(server, anonymous, signed_in, patient, who):
    headers = {
        "forged cookie": {"Cookie": "kinetar_session=forged"},
        "forged token": bearer("kinetar_api_forged"),
        "patient's token as cookie": {"Cookie": f"kinetar_session={token_of(patient.link)}"},
        "push token": bearer(patient.push_url.rpartition("/")[2]),
        "patient": bearer(token_of(patient.link)),
    }.get(who, {})
    if who in ROLES:
        await anonymous.follow(server.new_sign_in_link(who))
    elif (role := who.removesuffix("'s token")) in ROLES:
        issued = await (await signed_in(role)).do("POST", "/account/tokens", label="A script")
        headers = bearer(issued["token"])
    for route in sorted(ROUTES, key=lambda route: route.name == "sign_out"):
        status = await status_of(anonymous, route, about_nothing(route), headers=headers)
        if who in ADMITTED[route.name]:
            assert status not in (401, 403, 500), route.name
        else:
            unknown = who in STRANGERS or route.name in ("receive_push", "get_metrics")
            assert status == (401 if unknown else 403), route.name


@pytest.mark.parametrize("route", ABOUT_ONE, ids=lambda route: route.name)
async def test_a_route_about_one_patient_is_for_their_people_and_is_logged(
    server, admin, signed_in, new_browser, patient, route
):
    with history_of(server, patient.code) as history:
        recording = history.add_recording(days_ago(1), 1.0)
    own = f"/patients/{patient.code}"
    change = await admin.do("POST", f"{own}/medication-changes", day="2020-01-01", description="A")
    if "motor-totals" in route.path:
        change = await admin.do(
            "POST", f"{own}/motor-totals", day="2020-01-01", time="09:00", total=9
        )
    key = change["id"] if "{code}" in route.path else recording
    insider = await signed_in("admin" if route.access is Access.ADMIN else "clinician")
    rater = await signed_in("rater")
    if route.access is Access.RATER:
        await admin.do("PUT", f"{own}/consent", research=True)
        before = {clip["id"] for clip in (await rater.get("/clips"))["items"]}
        await admin.do("PUT", f"/recordings/{recording}/raters", raters=["rater"])
        (key,) = {clip["id"] for clip in (await rater.get("/clips"))["items"]} - before
        insider = rater
    path = route.path.format(code=patient.code, id=key)
    request = VALID_REQUESTS.get(route.name, {})

    outsiders = {role: await signed_in(role, f"another-{role}") for role in ROLES[1:]}
    outsiders["patient"] = new_browser(server.url).with_bearer_token(
        token_of(server.add_patient(uuid4().hex).link)
    )
    for who, outsider in outsiders.items():
        expected = 404 if who in ADMITTED[route.name] else 403
        assert await status_of(outsider, route, path, **request) == expected, who

    await admin.do("PUT", f"{own}/consent", research=True)
    assert await status_of(insider, route, path, **request) == route.status
    name = (await insider.get("/session"))["name"]
    entry = (await admin.get("/audit", user=name, action=route.action))["items"][0]
    assert entry["patient"] == (None if route.name == "erase_patient" else patient.code)


@pytest.mark.parametrize("role", ["clinician", "researcher"])
async def test_lists_hold_a_patient_only_while_the_user_may_see_them(
    server, admin, signed_in, patient, role
):
    with history_of(server, patient.code) as history:
        history.add_recording(days_ago(1), 1.0)
    name, own = uuid4().hex, f"/patients/{patient.code}"
    user = await signed_in(role, name)
    paths = ["/patient-codes", "/recordings", *(["/patients", "/visits"] * (role == "clinician"))]
    for allowed in (False, True, False):
        if role == "clinician":
            await admin.do("PUT", f"{own}/clinicians", clinicians=[name] * allowed)
        else:
            await admin.do("PUT", f"{own}/consent", research=allowed)
        for path in paths:
            query = {"limit": 1000} if path == "/recordings" else {}
            assert (patient.code in str(await user.get(path, **query))) == allowed, path
    assert (await user.upload(patient.code))[0] == (404 if role == "clinician" else 403)


async def test_a_patient_finds_only_their_own_recordings(server, clinician, anonymous, patient):
    other = server.add_patient(uuid4().hex)
    (_, own), (_, foreign) = [await clinician.upload(each.code) for each in (patient, other)]
    anonymous.http.headers.update(bearer(token_of(patient.link)))
    assert [item["id"] for item in (await anonymous.get("/recordings"))["items"]] == [own["id"]]
    assert (await anonymous.get("/recordings", patient=other.code))["items"] == []
    for suffix in ("", "/animation", "/samples?placement=forearm"):
        assert (await anonymous.http.get(f"/api/v1/recordings/{own['id']}{suffix}")).ok
        assert (await anonymous.request("GET", f"/recordings/{foreign['id']}{suffix}"))[0] == 404


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "http://127.0.0.1:1"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}],
)
async def test_another_site_can_neither_write_nor_open_a_socket(server, admin, headers):
    guarded = [route for route in ROUTES if route.method != "GET" or route.is_socket]
    for route in guarded:
        assert await status_of(admin, route, about_nothing(route), headers=headers) == 403, (
            route.name
        )
    own = [route for route in guarded if "admin" in ADMITTED[route.name]]
    ours = {"Origin": server.url, "Sec-Fetch-Site": "same-origin"}
    for route in sorted(own, key=lambda route: route.name == "sign_out"):
        assert await status_of(admin, route, about_nothing(route), headers=ours) != 403


@pytest.mark.parametrize("path", ["/", "/healthz", "/api/v1/patients", "/nowhere"])
async def test_every_answer_carries_the_policy(anonymous, path):
    async with anonymous.http.get(path) as response:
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


@pytest.mark.sqlite
async def test_secrets_reach_neither_the_log_nor_the_disk(server, anonymous, patient):
    link = server.new_sign_in_link()
    await anonymous.follow(link)
    await Phone(anonymous, patient.link).connect()
    await anonymous.request("POST", patient.push_url.partition("/api/v1")[2])
    await anonymous.http.get("/", headers={"Authorization": token_of(patient.link) * 300})
    secrets = [token_of(link), token_of(patient.link), patient.push_url.rpartition("/")[2]]
    secrets.append((await anonymous.do("POST", "/account/tokens", label="A script"))["token"])
    secrets += [cookie.value for cookie in anonymous.http.cookie_jar]
    kept = server.output.encode() + b"".join(path.read_bytes() for path in server.data.glob("*.*"))
    assert patient.code.encode() in kept
    assert [secret for secret in secrets if secret.encode() in kept] == []
