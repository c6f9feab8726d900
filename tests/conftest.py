from pathlib import Path

import pytest
from hypothesis import settings

from tests.support import databases
from tests.support.services import Postgres

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """Return the folder of public recordings, which lies beside the checkout."""
    path = Path(__file__).parents[2] / "shared" / "data"
    if not path.is_dir():
        pytest.skip("needs the public recordings in ../shared/data: see docs/validation.md")
    return path


def pytest_addoption(parser):
    parser.addoption("--validation-page", type=Path, help="Write the figures' page here.")
    parser.addoption("--postgresql", action="store_true", help="Keep the stores in PostgreSQL.")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--postgresql"):
        items[:] = [item for item in items if not item.get_closest_marker("sqlite")]


@pytest.fixture(scope="session", autouse=True)
def _stores(request):
    if not request.config.getoption("--postgresql"):
        yield
        return
    with Postgres() as databases.postgres:
        yield


@pytest.fixture(scope="session")
def figures(request):
    """Collect the validation tests' figures, and write them to the page of `make validate`."""
    noted = {}
    yield noted
    if page := request.config.getoption("--validation-page"):
        template = Path(__file__).parent.joinpath("validation/page.md").read_text(encoding="utf-8")
        page.write_text(template.format_map(noted), encoding="utf-8")
