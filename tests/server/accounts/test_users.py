from uuid import uuid4

import pytest

from kinetar_server.accounts import revocations, user_tokens, users
from tests.server.clients import Phone, token_of
from tests.server.stores import sql
from tests.support.server import PASSWORD, ServerProcess


@pytest.fixture
def name():
    return f"dr-{uuid4().hex}"


async def test_the_first_admin_is_made_once_by_the_newest_printed_link(tmp_path, new_browser):
    with ServerProcess(tmp_path / "data") as server:
        earlier = token_of(server.printed_link)
        server.stop()
        server.start()
        browser, admin = new_browser(server.url), {"name": "ada", "password": PASSWORD}
        token = token_of(server.printed_link)
        assert not (await browser.get("/site"))["set_up"]
        assert "401" in await browser.refusal("POST", "/set-up", token=earlier, **admin)
        assert "401" in await browser.refusal("POST", "/session/link", token=token)
        short = admin | {"password": "short"}
        assert "12" in await browser.refusal("POST", "/set-up", token=token, **short)
        assert (await browser.do("POST", "/set-up", token=token, **admin))["role"] == "admin"
        assert (await browser.get("/site"))["set_up"]
        assert "401" in await browser.refusal("POST", "/set-up", token=token, **admin)

        for change in ({"role": "rater", "disabled": False}, {"role": "admin", "disabled": True}):
            assert "only admin" in await browser.refusal("PUT", "/users/ada", **change)


async def test_a_set_up_link_dies_when_an_admin_is_made_otherwise(own_server):
    service, browser, _ = await own_server()
    token = token_of(await service.database.write(user_tokens.issue_set_up_link, ""))
    await service.database.write(users.add, "ada", "admin", None)
    refusal = await browser.refusal("POST", "/set-up", token=token, name="eve", password=PASSWORD)
    assert "exists already" in refusal


async def test_an_invited_user_chooses_a_password_and_must_know_it_to_change_it(
    server, admin, new_browser, name
):
    invitation = await admin.do("POST", "/users", name=name, role="researcher")
    user = await new_browser(server.url).follow(invitation["link"])
    await user.do("PUT", "/account/password", new=PASSWORD)
    elsewhere = new_browser(server.url)
    await elsewhere.do("POST", "/session", name=name, password=PASSWORD)

    assert "400 The current" in await user.refusal("PUT", "/account/password", new=PASSWORD * 2)
    await user.do("PUT", "/account/password", current=PASSWORD, new=PASSWORD * 2)
    assert [(await each.request("GET", "/session"))[0] for each in (user, elsewhere)] == [200, 401]
    assert "401" in await elsewhere.refusal("POST", "/session", name=name, password=PASSWORD)
    assert "exists" in await admin.refusal("POST", "/users", name=name.upper(), role="rater")


@pytest.mark.parametrize("how", ["disable", "reset"])
async def test_nothing_lets_a_disabled_or_reset_user_in(server, admin, new_browser, name, how):
    server.add_user(name)
    user, link = new_browser(server.url), server.new_sign_in_link(name=name)
    await user.do("POST", "/session", name=name, password=PASSWORD)
    token = (await user.do("POST", "/account/tokens", label="A script"))["token"]
    if how == "disable":
        await admin.do("PUT", f"/users/{name}", role="clinician", disabled=True)
    else:
        await admin.do("POST", f"/users/{name}/reset")
    assert "401" in await user.refusal("GET", "/patients")
    assert "401" in await user.refusal("POST", "/session", name=name, password=PASSWORD)
    assert "401" in await user.refusal("POST", "/session/link", token=token_of(link))
    assert "401" in await user.with_bearer_token(token).refusal("GET", "/patients")


async def test_a_new_role_ends_the_assignments_of_the_old(admin, signed_in, name):
    user = await signed_in("clinician", name)
    await user.do("POST", "/patients", code=name)
    assert (await user.get("/patients"))["total"] == 1
    for role in ("rater", "clinician"):
        await admin.do("PUT", f"/users/{name}", role=role, disabled=False)
    assert (await user.get("/patients"))["total"] == 0


async def test_a_token_works_until_its_holder_or_an_admin_revokes_it(
    server, admin, clinician, signed_in, new_browser, name
):
    user = await signed_in("clinician", name)
    for revoker, path in [(user, "/account/tokens"), (admin, f"/users/{name}/tokens")]:
        token = (await user.do("POST", "/account/tokens", label="Nightly"))["token"]
        script = new_browser(server.url).with_bearer_token(token)
        assert (await script.get("/session"))["name"] == name
        [held] = [each for each in (await revoker.get(path))["items"] if each["label"] == "Nightly"]
        assert "404" in await clinician.refusal("DELETE", f"/account/tokens/{held['id']}")
        await revoker.do("DELETE", f"{path}/{held['id']}")
        assert "401" in await script.refusal("GET", "/session")


@pytest.mark.parametrize(
    ("how", "code"),
    [("sign out", "unauthorized"), ("unassign", "not-found"), ("disable", "unauthorized")],
)
async def test_a_watcher_is_put_out_when_their_right_ends(
    admin, signed_in, anonymous, patient, name, how, code
):
    user, team = await signed_in("clinician", name), f"/patients/{patient.code}/clinicians"
    await admin.do("PUT", team, clinicians=[name])
    phone = Phone(anonymous, patient.link)
    await phone.connect()
    async with await user.watch(phone.id) as viewer:
        assert (await viewer.receive_json())["type"] == "sender"
        if how == "sign out":
            await user.do("DELETE", "/session")
        elif how == "unassign":
            await admin.do("PUT", team, clinicians=[])
        else:
            await admin.do("PUT", f"/users/{name}", role="clinician", disabled=True)
        assert (await viewer.receive_json())["code"] == code
    assert (await phone.finish())["type"] == "assessed"


async def test_a_watcher_is_put_out_when_the_session_expires(own_server, monkeypatch):
    monkeypatch.setattr(revocations, "_RECHECK_INTERVAL_S", 0.05)
    service, browser, link = await own_server()
    phone = Phone(browser, link)
    await phone.connect()
    async with await browser.watch(phone.id) as viewer:
        await service.database.write(sql, "UPDATE user_tokens SET expires_at = created_at")
        assert [message.json() async for message in viewer][-1]["code"] == "unauthorized"


async def test_revoking_a_link_ends_its_stream(clinician, anonymous, patient):
    phone = Phone(anonymous, patient.link)
    await phone.connect()
    await clinician.do("DELETE", f"/patients/{patient.code}/link")
    assert (await phone.last_message())["code"] == "unauthorized"
