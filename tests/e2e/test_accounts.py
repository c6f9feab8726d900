"""Managing users, and one's own password, sessions and tokens."""

from playwright.sync_api import expect

from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import MARKUP, follow, press
from tests.support.server import PASSWORD


def test_an_invited_user_chooses_a_password_and_is_shut_out_when_disabled(page_of, visitor):
    admin = page_of("admin")
    follow(admin, "Users")
    press(admin, "New user")
    admin.get_by_label("Name").fill("invited")
    admin.get_by_label("Role").select_option("Researcher")
    assert_accessible(admin)
    press(admin, "Add user")
    visitor.goto(admin.get_by_label("Sign-in link").input_value())
    press(admin, "Done")

    follow(visitor, "Choose a password")
    visitor.get_by_label("New password").fill(PASSWORD)
    visitor.get_by_label("The same again").fill(PASSWORD + "!")
    press(visitor, "Set the password")
    expect(visitor.get_by_role("alert")).to_contain_text("differ")
    visitor.get_by_label("The same again").fill(PASSWORD)
    press(visitor, "Set the password")
    expect(visitor.get_by_text("The password is set")).to_be_visible()

    row = admin.get_by_role("row", name="invited")
    press(row, "Access")
    admin.get_by_label("Disabled").check()
    press(admin, "Save")
    expect(row).to_contain_text("Disabled")
    assert_accessible(admin)
    visitor.reload()
    expect(visitor.get_by_role("heading", name="Sign in")).to_be_visible()

    follow(row, "Log")
    expect(admin.get_by_role("cell", name="Set a password")).to_be_visible()


def test_a_token_serves_a_script_and_a_session_a_browser_until_revoked(page_of, visitor):
    def status():
        headers = {"Authorization": f"Bearer {token}"}
        return visitor.request.get("/api/v1/patients", headers=headers).status

    here, elsewhere = page_of("clinician", "scripter"), page_of("clinician", "scripter")
    follow(here, "scripter")
    press(here, "New API token")
    here.get_by_label("What it is for").fill(MARKUP)
    press(here, "Make the token")
    token = here.get_by_role("textbox", name="Token", exact=True).input_value()
    press(here, "Done")
    assert status() == 200
    assert_accessible(here)

    entries = here.get_by_role("listitem")
    press(entries.filter(has_text=MARKUP), "Revoke")
    expect(entries).to_have_count(2)
    assert status() == 401
    press(here, "Revoke")
    expect(entries).to_have_count(1)
    elsewhere.goto("/#/recordings")  # Its own refreshing may have taken the links away already.
    expect(elsewhere.get_by_text("Your session has ended")).to_be_visible()
