from pathlib import Path

from playwright.sync_api import Page

_AXE = Path(__file__).parents[2] / "viewer/node_modules/axe-core/axe.min.js"
_VIOLATIONS = """async () => (await axe.run({ preload: false })).violations.flatMap(
  ({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)
)"""


def assert_accessible(page: Page, narrow_px: int = 768) -> None:
    """Assert that axe finds no violation and that the page does not overflow horizontally.

    The page is checked in the dark theme at `narrow_px`, then in the light theme at its own width.
    """
    if page.evaluate("typeof axe") == "undefined":
        page.evaluate(_AXE.read_text(encoding="utf-8"))
    for scheme, width in (("dark", narrow_px), ("light", page.viewport_size["width"])):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({**page.viewport_size, "width": width})
        assert page.evaluate(_VIOLATIONS) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
