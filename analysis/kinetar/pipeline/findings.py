"""What either engine hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from kinetar.recording import Side
from kinetar.results import Notice, Phase, Span, Spectrum
from kinetar.scoring.rules import Verdict


@dataclass(frozen=True, kw_only=True)
class Findings:
    verdict: Verdict | None = None
    unscored: Notice | None = None
    """Why there is no verdict."""
    values: Mapping[str, float | None] = field(default_factory=dict)
    """By the measures' keys. The task's entry picks from them."""
    warnings: Sequence[Notice] = ()
    side: Side | None = None
    phases: tuple[Phase, ...] = ()
    cycles: tuple[Span, ...] = ()
    halts: tuple[Span, ...] = ()
    tremors: tuple[Span, ...] = ()
    spectrum: Spectrum | None = None
