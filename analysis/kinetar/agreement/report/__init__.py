"""The statistics as HTML: a part for the study's page, or a document that stands alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from kinetar.agreement import wording
from kinetar.agreement.analysis import Agreement
from kinetar.agreement.pairs import Pair
from kinetar.agreement.ratings import AVATAR, MACHINE, VIDEO

if TYPE_CHECKING:
    from jinja2 import Environment


@dataclass(frozen=True)
class _HeatMap:
    title: str
    rows: list[str]
    columns: list[str]
    cells: dict[tuple[str, str], Pair]


def fragment(agreement: Agreement) -> str:
    """It needs `report.css` and the pages' design tokens. It holds no script and no style."""
    template = _templates().get_template("figures.html")
    return template.render(vars(agreement), heat_maps=list(_heat_maps(agreement)))


def document(agreement: Agreement, title: str) -> str:
    template = _templates().get_template("document.html")
    return template.render(title=title, figures=fragment(agreement))


def _heat_maps(agreement: Agreement) -> Iterator[_HeatMap]:
    """Piro et al.'s Figure 7 for each medium, video first, and then their Figure 8."""
    first = [pair for pair in agreement.pairs if pair.kind != "repeat"]
    for medium in reversed(agreement.media):
        own = [pair for pair in first if pair.media in ((medium, medium), (MACHINE, medium))]
        cells = {pair.raters[:: -1 if pair.kind == "machine" else 1]: pair for pair in own}
        yield from _heat_map(f"Between raters: {medium}", agreement, cells)  # type: ignore[arg-type]
    across = {pair.raters: pair for pair in first if pair.media == (AVATAR, VIDEO)}
    yield from _heat_map("Avatar (rows) against video (columns)", agreement, across)


def _heat_map(
    title: str, agreement: Agreement, cells: dict[tuple[str, str], Pair]
) -> Iterator[_HeatMap]:
    def in_order(names: set[str]) -> list[str]:
        return sorted(names, key=lambda name: ([*agreement.raters, name].index(name), name))

    if cells:
        rows, columns = (in_order({key[side] for key in cells}) for side in (0, 1))
        yield _HeatMap(title, rows, columns, cells)


@cache
def _templates() -> "Environment":
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["say"] = wording
    return templates
