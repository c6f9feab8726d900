from uuid import uuid4

import pytest

from kinetar_server.accounts import sign_in as gate
from kinetar_server.accounts import user_tokens, users
from kinetar_server.accounts.sign_in import LOCKOUT_S, MAX_ATTEMPTS_PER_NAME, Throttle
from kinetar_server.core.errors import ServiceError
from tests.server.clients import token_of
from tests.server.stores import sql
from tests.support.server import PASSWORD


@pytest.fixture
def name(server):
    made = f"dr-{uuid4().hex}"
    server.add_user(made)
    return made


async def sign_in(browser, name, password=PASSWORD):
    return await browser.request("POST", "/session", json={"name": name, "password": password})


async def test_a_session_lasts_from_sign_in_to_sign_out(anonymous, name):
    assert await sign_in(anonymous, name.upper()) == (
        200,
        {"name": name, "role": "clinician", "has_password": True, "in_study": False},
    )
    (cookie,) = anonymous.http.cookie_jar
    assert (cookie["httponly"], cookie["samesite"], cookie["secure"]) == (True, "Strict", "")
    assert (await anonymous.get("/session"))["name"] == name

    assert (await anonymous.request("DELETE", "/session"))[0] == 204
    kept = {"Cookie": f"{cookie.key}={cookie.value}"}
    assert (await anonymous.request("GET", "/session", headers=kept))[0] == 401


async def test_a_wrong_name_and_a_wrong_password_look_alike(server, anonymous, name):
    server.new_sign_in_link("rater")  # A user without a password.
    refusal = await sign_in(anonymous, name, "wrong")
    assert refusal[0] == 401
    assert (
        await sign_in(anonymous, "no-such-user") == await sign_in(anonymous, "rater", "") == refusal
    )


async def test_guessing_is_stopped(anonymous, name):
    for _ in range(MAX_ATTEMPTS_PER_NAME):
        assert (await sign_in(anonymous, name, "wrong"))[0] == 401
    status, problem = await sign_in(anonymous, name)
    assert (status, problem["code"]) == (429, "rate-limited")


async def test_one_address_cannot_try_name_after_name(own_server, monkeypatch):
    monkeypatch.setattr(gate, "MAX_ATTEMPTS_PER_ADDRESS", 3)
    _, browser, _ = await own_server(proxy="127.0.0.0/8")

    async def guess(forwarded):
        body = {"name": uuid4().hex, "password": "wrong"}
        headers = {"X-Forwarded-For": forwarded}
        return (await browser.request("POST", "/session", json=body, headers=headers))[0]

    # Only the last address is the proxy's word. The client may have made up the others.
    assert [await guess(f"192.0.2.{n}, 192.0.2.99") for n in range(4)] == [401, 401, 401, 429]
    assert await guess("192.0.2.7") == 401


async def test_without_a_proxy_no_forwarded_address_is_believed(anonymous, name):
    body, headers = {"name": name, "password": PASSWORD}, {"X-Forwarded-For": "192.0.2.1"}
    await anonymous.request("POST", "/session", json=body, headers=headers)
    assert [token["label"] for token in (await anonymous.get("/account/tokens"))["items"]] == [
        "127.0.0.1"
    ]


def test_the_throttle_holds_one_key_and_only_for_a_while():
    now_s = 0
    throttle = Throttle(MAX_ATTEMPTS_PER_NAME, lambda: now_s)
    for _ in range(MAX_ATTEMPTS_PER_NAME):
        throttle.record_attempt("ada")
    throttle.record_attempt("grace")
    now_s = LOCKOUT_S - 1
    with pytest.raises(ServiceError, match="in 1 min"):
        throttle.record_attempt("ada")
    now_s = LOCKOUT_S
    throttle.record_attempt("ada")


async def test_a_link_works_once_and_is_no_session(server, anonymous):
    token = token_of(server.new_sign_in_link())
    as_cookie = {"Cookie": f"kinetar_session={token}"}
    assert (await anonymous.request("GET", "/session", headers=as_cookie))[0] == 401
    statuses = [
        (await anonymous.request("POST", "/session/link", json={"token": token}))[0] for _ in "12"
    ]
    assert statuses == [200, 401]


async def test_a_session_expires(own_server):
    service, browser, _ = await own_server()
    await service.database.write(sql, "UPDATE user_tokens SET expires_at = created_at")
    assert (await browser.request("GET", "/session"))[0] == 401


async def test_behind_a_proxy_links_origin_and_cookie_follow_the_public_address(own_server):
    service, browser, _ = await own_server(url="https://Clinic.example:443/")
    user = await service.database.read(users.find, "clinician")
    token = token_of(await service.database.write(user_tokens.issue_link, user, ""))
    origin = {"Origin": "https://clinic.example"}
    response = await browser.http.post(
        "/api/v1/session/link", json={"token": token}, headers=origin
    )
    cookie = response.cookies["kinetar_session"]
    assert cookie["secure"]
    headers = {"Cookie": f"{cookie.key}={cookie.value}"}
    _, links = await browser.request("POST", "/patients", json={"code": "P-2"}, headers=headers)
    assert links["link"].startswith("https://clinic.example/p#")
