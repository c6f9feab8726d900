"""Shortcuts that find and click elements on the clinic's pages."""

from playwright.sync_api import Locator, Page

MARKUP = "=1+1 <img src=x onerror=alert(1)>"
"""Input that must be shown and exported as plain text, wherever it is typed."""


def press(within: Page | Locator, *names: str) -> None:
    for name in names:
        within.get_by_role("button", name=name, exact=True).click()


def follow(within: Page | Locator, name: str) -> None:
    within.get_by_role("link", name=name, exact=True).click()


def region(page: Page, name: str) -> Locator:
    return page.get_by_role("region", name=name, exact=True)
