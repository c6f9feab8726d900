from playwright.sync_api import expect

from tests.e2e.accessibility import assert_accessible
from tests.support.server import PASSWORD, ServerProcess


def sign_in(page, name, password=PASSWORD):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def test_a_password_signs_in_and_signing_out_ends_the_session(visitor, server):
    server.add_user("ada")
    visitor.goto("/")
    sign_in(visitor, "ada", "not the password")
    expect(visitor.get_by_role("alert")).to_contain_text("password")
    expect(visitor.get_by_role("contentinfo")).to_contain_text("not a medical device")
    assert_accessible(visitor)

    sign_in(visitor, "ada")
    visitor.get_by_role("button", name="Sign out").click()
    expect(visitor.get_by_role("heading", name="Sign in")).to_be_visible()
    assert visitor.request.get("/api/v1/patients").status == 401


def test_a_link_signs_in_once_and_leaves_the_address(visitor, server):
    link = server.new_sign_in_link()
    visitor.goto(link)
    expect(visitor.get_by_role("button", name="Sign out")).to_be_visible()
    assert visitor.url == f"{server.url}/#/"

    visitor.context.clear_cookies()
    visitor.goto(link)
    expect(visitor.get_by_role("main")).to_contain_text("link")
    expect(visitor.get_by_label("Password")).to_be_visible()
    assert "sign-in" not in visitor.url


def test_after_an_expired_session_one_is_back_where_one_was(page, server, patient):
    server.add_user("grace")
    page.context.clear_cookies()
    page.goto(f"/#/upload?patient={patient.code}")
    expect(page.get_by_text("Your session has ended")).to_be_visible()

    sign_in(page, "grace")
    expect(page.get_by_role("heading", name="Upload a recording")).to_be_visible()
    expect(page.get_by_label("Patient")).to_have_value(patient.code)


def test_the_first_start_s_link_makes_the_admin_once(visitor, tmp_path):
    def make_admin(name):
        visitor.goto(empty.printed_link)
        visitor.get_by_label("Name").fill(name)
        visitor.get_by_label("New password").fill(PASSWORD)
        visitor.get_by_label("The same again").fill(PASSWORD)
        assert_accessible(visitor)
        visitor.get_by_role("button", name="Make the admin").click()

    with ServerProcess(tmp_path / "data") as empty:
        visitor.goto(empty.url)
        expect(visitor.get_by_text("There is no admin yet")).to_be_visible()
        make_admin("first")
        expect(visitor.get_by_role("heading", name="No patients yet")).to_be_visible()
        visitor.get_by_role("button", name="Sign out").click()
        expect(visitor.get_by_role("heading", name="Sign in")).to_be_visible()
        make_admin("second")
        expect(visitor.get_by_role("alert")).to_contain_text("link")
        visitor.close()
