"""The options that say how to read a file, which every command that reads one takes."""

import inspect
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import kinetar
from kinetar_server.cli.option_groups import Command, with_option_group

if TYPE_CHECKING:
    from kinetar import Export, ReadOptions, Sensor

_OPTIONS: dict[str, tuple[str, Any, str, str]] = {
    "together": ("--with", list[str], "FILE", "A further file of the same recording."),
    "device": ("--device", str, "NAME", "Which of several sensors, as `inspect` names them."),
    "time": ("--time", str, "COLUMN", "The clock's heading, or its number from 1."),
    "time_unit": ("--time-unit", str, "s|ms|us|ns", "The clock's unit."),
    "rate_hz": ("--rate", float, "HZ", "Rows per second, in place of a clock."),
    "accel": ("--accel", str, "X,Y,Z", "The accelerometer's columns."),
    "accel_unit": ("--accel-unit", str, "m/s2|g|mg", "Their unit."),
    "gravity": ("--gravity", str, "included|removed", "Whether they hold gravity."),
    "signs": ("--signs", str, "standard|ios", "With ios, they read -9.8 upwards at rest."),
    "gyro": ("--gyro", str, "X,Y,Z", "The gyroscope's columns."),
    "gyro_unit": ("--gyro-unit", str, "rad/s|deg/s|mdeg/s", "Their unit."),
}


@dataclass(frozen=True)
class Reader:
    options: "ReadOptions"
    together: list[str]

    def one(self, file: str) -> "Sensor":
        return kinetar.read([file, *self.together], name=file, options=self.options)

    def every(self, file: str) -> "Export":
        return kinetar.read_all([file, *self.together], name=file, options=self.options)

    def further(self, file: str) -> "Sensor":
        """For `--sensor`, where FILE#NAME chooses among several."""
        path, device = split_device(file)
        return kinetar.read(path, options=replace(self.options, device=device))

    def require_single(self, files: list[str]) -> None:
        if self.together and len(files) > 1:
            raise typer.BadParameter("It goes with a single FILE.", param_hint="--with")

    def keep_inputs(self, output: Path, files: list[str]) -> None:
        paths = [Path(split_device(file)[0]) for file in (*files, *self.together)]
        if output.exists() and any(path.exists() and output.samefile(path) for path in paths):
            raise kinetar.InputError(
                f"{output}: This is the recording itself: write to another file."
            )


def split_device(file: str) -> tuple[str, str | None]:
    path, mark, device = file.rpartition("#")
    return (path, device) if mark and not os.path.lexists(file) else (file, None)


def with_reader(command: Command) -> Command:
    """Gives a command the options above, in place of its parameter `reader`."""
    return with_option_group(
        command, "reader", _reader, [_parameter(n, *rest) for n, rest in _OPTIONS.items()]
    )


def _reader(together: list[str] | None, **given: Any) -> Reader:
    for name in ("accel", "gyro"):
        given[name] = None if given[name] is None else tuple(given[name].split(","))
    try:
        return Reader(kinetar.ReadOptions(**given), together or [])
    except kinetar.InputError as error:
        raise typer.BadParameter(str(error)) from None


def _parameter(name: str, flag: str, kind: Any, metavar: str, text: str) -> inspect.Parameter:
    option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Reading the file")
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
