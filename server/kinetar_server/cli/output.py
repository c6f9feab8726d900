"""What commands print: one JSON object per line for programs, or a short report for people."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import TYPE_CHECKING

from kinetar_server.core.errors import OUT_OF_MEMORY

if TYPE_CHECKING:
    from kinetar import Assessment, Notice
    from kinetar.readers.summary import Summary
    from kinetar.results import Event

_MAX_LISTED_EVENTS = 12


def print_assessment(file: str, assessment: "Assessment", *, as_json: bool) -> None:
    """Print the `assessment` of `file` as a report, or as one line of JSON if `as_json`."""
    if as_json:
        print(json.dumps({"file": file, **asdict(assessment)}, allow_nan=False), flush=True)
        return
    from kinetar.tasks import find_task
    from kinetar_server.recordings.probabilities import describe_probabilities

    task = find_task(assessment.task)
    side = "" if task.standing else f", side {assessment.side or 'unknown'}"
    rows = [("Task", f"{task.title} (item {task.item}){side}")]
    if assessment.score is None:
        rows.append(("No score", assessment.unscored or ""))
    else:
        rows.append(("Score", f"{assessment.score} of 4 ({assessment.score_continuous:.2f})"))
        probabilities = assessment.score_probabilities or ()
        if likely := describe_probabilities(assessment.score, probabilities):
            chances = ", ".join(f"{n}: {_format_chance(p)}" for n, p in enumerate(probabilities))
            rows.append(
                ("Predicted", f"A clinician's rating: {likely}\nChance of each rating: {chances}")
            )
        rows += [("Reasons", "\n".join(assessment.reasons)), ("Scorer", assessment.validation)]
    rows += [("Warning", warning.message) for warning in assessment.warnings]
    if assessment.phases:
        spans = (f"{p.name} {p.start_s:.1f}-{p.end_s:.1f} s" for p in assessment.phases)
        rows.append(("Phases", ", ".join(spans)))
    if assessment.events:
        rows.append(("Events", _describe_events(assessment.events)))
    measured = [
        f"{measure.label}: {_format_quantity(value, measure.unit)}"
        for measure in task.measures
        if (value := assessment.measures.get(measure.key)) is not None
    ]
    if measured:
        rows.append(("Measures", "\n".join(measured)))
    _print_report(file, rows)


def _describe_events(events: Sequence["Event"]) -> str:
    """List the first `events` with their times. Steps are only counted, in the measures."""
    named = [(f"{e.kind} {e.side or ''}".strip(), e) for e in events if e.kind != "step"]
    texts = [f"{name} {event.start_s:.1f}-{event.end_s:.1f} s" for name, event in named]
    if (more := len(texts) - _MAX_LISTED_EVENTS) > 0:
        texts[_MAX_LISTED_EVENTS:] = [f"and {more} more (see --json)"]
    return ", ".join(texts)


def print_summary(file: str, summary: "Summary", *, as_json: bool) -> None:
    """Print the `summary` of what `file` holds as a report, or as one line of JSON if `as_json`."""
    if as_json:
        print(json.dumps({"file": file, **asdict(summary)}, allow_nan=False), flush=True)
        return
    rows = [("Format", summary.format)]
    for sensor in summary.sensors:
        rate = f" at {_format_quantity(sensor.rate_hz, 'Hz')}" if sensor.rate_hz else ""
        count = "1 sample" if sensor.samples == 1 else f"{sensor.samples:,} samples"
        lines = [f"{count} in {_format_quantity(sensor.duration_s, 's')}{rate}"]
        if (median := sensor.accel_median_ms2) is not None:
            gravity = "with" if sensor.gravity else "without"
            lines.append(
                f"Acceleration {gravity} gravity, median {_format_quantity(median, 'm/s²')}"
            )
        if (peak := sensor.gyro_max_rads) is not None:
            lines.append(f"Rotation up to {_format_quantity(peak, 'rad/s')}")
        rows.append((sensor.name, "\n".join(lines)))
    _print_report(file, rows + [("Warning", warning.message) for warning in summary.warnings])


def print_json(content: object) -> None:
    """Print `content` as one line of JSON."""
    print(json.dumps(content, allow_nan=False), flush=True)


def print_warnings(warnings: Iterable["Notice"]) -> None:
    """Print each of `warnings` on standard error."""
    for warning in warnings:
        print(f"Warning: {warning.message}", file=sys.stderr)


def _print_report(file: str, rows: list[tuple[str, str]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold")
    for label, text in rows:
        table.add_row(label, Text(text))
    console = Console(highlight=False)
    console.print(Text(_printable(file), style="underline"), soft_wrap=True)
    console.print(table, end="\n\n")


def print_table(title: str, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print `rows` under a `title` and column `headings`, or nothing if there are no rows."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    if not rows:
        return
    table = Table(*(Column(name, overflow="fold") for name in headings), box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*(Text(_printable(str(cell))) for cell in row))
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    console.print(Text(_printable(title), style="bold"), table)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Show a progress bar on standard error, if that is a terminal.

    Yields:
        A callback that takes the fraction that is done, and the name of the stage.
    """
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Reading", total=1)
        yield lambda share, stage: bar.update(task, completed=share, description=stage)


def print_notes(notes: Iterable[str]) -> None:
    """Print each of `notes` on a line of its own."""
    for note in notes:
        print(f"Note: {_printable(note)}")


def describe_error(error: Exception) -> str:
    """Return the cause of an expected `error` as one line."""
    return OUT_OF_MEMORY if isinstance(error, MemoryError) else " ".join(str(error).splitlines())


def print_failure(file: str, error: Exception, *, as_json: bool) -> None:
    """Print the `error` for `file` on stderr, and also as JSON on stdout if `as_json`."""
    message = describe_error(error)
    if as_json:
        print(json.dumps({"file": file, "error": message}), flush=True)
    print(
        _printable(message if message.startswith(file) else f"{file}: {message}"), file=sys.stderr
    )


def _format_quantity(value: float, unit: str) -> str:
    number = f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 3):.3g}"
    return number + (unit if unit.startswith("°") else f" {unit}".rstrip())


def _format_chance(chance: float) -> str:
    """Format `chance` in per cent, without rounding it to impossible or certain."""
    return "<1 %" if chance < 0.01 else ">99 %" if chance > 0.99 else f"{100 * chance:.0f} %"


def _printable(text: str) -> str:
    """Replace unprintable characters, so that a file name cannot send escapes to the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def print_qr_code(text: str) -> None:
    """Print `text` as a QR code, if the terminal's encoding can show one."""
    import segno

    with suppress(UnicodeEncodeError):  # Callers also print the address as text.
        segno.make_qr(text).terminal(compact=True, border=2)
    sys.stdout.flush()
