import gc
import json
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import settings

from kinetar_server.core.garbage_collection import tune_garbage_collector
from tests.support import databases, fork_server
from tests.support.services import Postgres

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# The longest files run first, so that the workers finish at about the same time.
_RUN_FIRST = ("validation/test_wear.py", "e2e/", "server/wear/", "release/", "server/")


@pytest.fixture(scope="session")
def shared_data():
    """Return the folder of public recordings, which lies beside the checkout."""
    path = Path(__file__).parents[2] / "shared" / "data"
    if not path.is_dir():
        pytest.skip("needs the public recordings in ../shared/data: see docs/validation.md")
    return path


def pytest_addoption(parser):
    parser.addoption("--validation-page", type=Path, help="Write the figures' page here.")
    parser.addoption("--save-figures", type=Path, help="Write the figures here, as JSON.")
    parser.addoption("--postgresql", action="store_true", help="Keep the stores in PostgreSQL.")
    parser.addoption(
        "--fork-server", action="store_true", help="On Linux, start processes faster by forking."
    )


def pytest_configure(config):
    tune_garbage_collector()
    is_xdist_worker = hasattr(config, "workerinput")  # Workers share the main process's server.
    if config.getoption("--fork-server") and sys.platform == "linux" and not is_xdist_worker:
        stack = ExitStack()
        stack.enter_context(fork_server.running())
        config.add_cleanup(stack.close)


def pytest_collection_modifyitems(config, items):
    if config.getoption("--postgresql"):
        items[:] = [item for item in items if not item.get_closest_marker("sqlite")]
    items.sort(key=lambda item: [not item.nodeid.startswith(f"tests/{p}") for p in _RUN_FIRST])


def pytest_collection_finish():
    gc.freeze()  # Otherwise each full collection walks everything that the tests have imported.


@pytest.fixture(scope="session", autouse=True)
def _stores(request):
    if not request.config.getoption("--postgresql"):
        yield
        return
    with Postgres() as databases.postgres:
        yield


@pytest.fixture(scope="session")
def figures(request):
    """Collect the validation tests' figures, and write them to the page of `make validate`.

    The networks take long to train, so the page uses the figures that `make validate-deep` saved.
    """
    noted = {}
    yield noted
    if saved := request.config.getoption("--save-figures"):
        saved.write_text(json.dumps(noted, indent=2) + "\n", encoding="utf-8")
    if page := request.config.getoption("--validation-page"):
        tests = Path(__file__).parent
        of_networks = json.loads((tests / "deep/figures.json").read_text(encoding="utf-8"))
        template = (tests / "validation/page.md").read_text(encoding="utf-8")
        page.write_text(template.format_map(of_networks | noted), encoding="utf-8")
