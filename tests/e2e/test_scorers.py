import pytest
from playwright.sync_api import expect

from kinetar.results import METHOD_VERSION
from tests.e2e.accessibility import assert_accessible
from tests.e2e.locators import follow, press, region
from tests.e2e.recordings import as_file, upload
from tests.support.cohort import add_cohort
from tests.support.examples import simulated_recording
from tests.support.server import ServerProcess


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("scorers") / "data") as process:
        add_cohort(process)
        yield process


@pytest.mark.slow
def test_a_scorer_is_trained_read_activated_seen_in_a_replay_and_rolled_back(page_of, patient):
    page = page_of("admin")
    sensor = simulated_recording(0, 3)[0].sensors["forearm"]
    before, during, after = (as_file(sensor, slice(start, None)) for start in range(3))
    upload(page, patient, before, side="right")
    follow(page, "Scorers")
    press(page, "Train a scorer")
    page.get_by_label("Method").select_option("latent-knn")
    expect(page.get_by_role("dialog")).to_contain_text("no better than the majority guess")
    page.get_by_label("Method").select_option("latent-knn-wide")
    expect(page.get_by_role("dialog")).not_to_contain_text("majority guess")
    press(page, "Train")
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(region(page, "Model card")).to_contain_text("Medium used for rating: avatar")
    expect(region(page, "Validation").get_by_role("rowheader")).to_have_text(
        ["This method", "Majority guess", "Rules"]
    )
    expect(region(page, "Agreement with a single rater")).to_contain_text("Another rater")
    assert_accessible(page)
    press(page, "Activate", "Use it")
    expect(page.get_by_text("In use")).to_be_visible()
    card_url, name = page.url, page.locator("h1").inner_text().split()[1]

    page.goto(f"/#/recordings/{upload(page, patient, during, side='right')['id']}")
    expect(region(page, "Machine’s score")).to_contain_text(f"Scorer: {name}.")
    expect(region(page, "Nearest rated recordings").get_by_role("link").first).to_contain_text(
        "C-3"
    )
    page.goto(f"/#/patients/{patient.code}")
    expect(page.get_by_text(f"rules (method {METHOD_VERSION}) and {name}")).to_be_visible()

    page.goto(card_url)
    press(page, "Roll back", "Stop using it")
    expect(page.get_by_text("Ready")).to_be_visible()
    assert upload(page, patient, after)["assessment"]["scorer"] == "rules"
