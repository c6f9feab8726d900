"""The agreement statistics as HTML, for the study's page or as a standalone document.

Start with `fragment`, which renders `figures.html` with the macros in `parts.html`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from kinetar.agreement import formatting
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
    """Render `agreement` as an HTML fragment without scripts or styles.

    The page that shows it must load `report.css` and define the design tokens that it uses.
    """
    template = _templates().get_template("figures.html")
    return template.render(vars(agreement), heat_maps=list(_heat_maps(agreement)))


def document(agreement: Agreement, title: str) -> str:
    """Render `agreement` as a self-contained HTML document with the heading `title`."""
    template = _templates().get_template("document.html")
    return template.render(title=title, figures=fragment(agreement))


def _heat_maps(agreement: Agreement) -> Iterator[_HeatMap]:
    """Yield Piro et al.'s Figure 7 for each medium, video first, and then their Figure 8.

    Figure 7 shows the kappa of each two raters within a medium. Figure 8 shows it between the
    avatar and video.
    """
    non_repeats = [pair for pair in agreement.pairs if pair.kind != "repeat"]
    for medium in reversed(agreement.media):
        within = [
            pair for pair in non_repeats if pair.media in ((medium, medium), (MACHINE, medium))
        ]
        cells = {pair.raters[:: -1 if pair.kind == "machine" else 1]: pair for pair in within}
        yield from _heat_map(f"Between raters: {medium}", agreement, cells)  # type: ignore[arg-type]
    across = {pair.raters: pair for pair in non_repeats if pair.media == (AVATAR, VIDEO)}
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
    templates.globals["say"] = formatting
    return templates
