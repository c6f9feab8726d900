"""Each test here checks its figures and notes them. `make validate` puts them into the page."""

from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def figures(request):
    noted = {}
    yield noted
    if page := request.config.getoption("--validation-page"):
        template = Path(__file__).with_name("page.md").read_text(encoding="utf-8")
        page.write_text(template.format_map(noted), encoding="utf-8")
