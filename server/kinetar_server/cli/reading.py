"""The options that say how to read a sensor file, shared by every command that reads one."""

import inspect
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import kinetar
from kinetar_server.cli.option_groups import Command, with_option_group

if TYPE_CHECKING:
    from kinetar import ReadOptions, Sensor
    from kinetar.long_sensor import LongSensor
    from kinetar.progress import Progress
    from kinetar.readers.reading import SpooledExport

_OPTIONS: dict[str, tuple[str, Any, str, str]] = {
    "together": ("--with", list[str], "FILE", "Another file of the same recording."),
    "device": ("--device", str, "NAME", "The sensor to read, as `inspect` names it."),
    "time": ("--time", str, "COLUMN", "The time column, by heading or by number from 1."),
    "time_unit": ("--time-unit", str, "s|ms|us|ns", "The time column's unit."),
    "rate_hz": ("--rate", float, "HZ", "Rows per second, in place of a time column."),
    "accel": ("--accel", str, "X,Y,Z", "The accelerometer's columns."),
    "accel_unit": ("--accel-unit", str, "m/s2|g|mg", "The accelerometer's unit."),
    "gravity": ("--gravity", str, "included|removed", "Whether acceleration includes gravity."),
    "signs": ("--signs", str, "standard|ios", "With ios, an upward axis reads -9.8 at rest."),
    "gyro": ("--gyro", str, "X,Y,Z", "The gyroscope's columns."),
    "gyro_unit": ("--gyro-unit", str, "rad/s|deg/s|mdeg/s", "The gyroscope's unit."),
}
"""The flag, type, metavar and help text of each option, by its parameter name."""


@dataclass(frozen=True)
class Reader:
    """A reader of sensor files, set up from the command's options.

    Its methods raise `InputError` for a file that cannot be read.

    Attributes:
        options: How to interpret the files.
        together: The files given with `--with`, which belong to the same recording as the main
            file.
    """

    options: "ReadOptions"
    together: list[str]

    def read_one(self, file: str) -> "Sensor":
        """Read one sensor from `file` and the `--with` files."""
        return kinetar.read([file, *self.together], name=file, options=self.options)

    def read_task(self, file: str, *, is_additional: bool) -> "Sensor":
        """Read the sensor of a task, and stop early if the recording is far too long for one.

        Args:
            file: The main file, which the `--with` files join.
            is_additional: Whether it is instead an additional sensor's, as for `read_additional`.
        """
        from kinetar.readers.reading import read_task

        with _advise_on_choice(is_additional=is_additional):
            return read_task(*self._arguments(file, is_additional=is_additional))

    def read_additional(self, file: str) -> "Sensor":
        """Read an additional sensor from `file` alone. FILE#NAME chooses among several sensors."""
        source, name, options = self._arguments(file, is_additional=True)
        with _advise_on_choice(is_additional=True):
            return kinetar.read(source, name=name, options=options)

    def open_one(self, file: str, progress: "Progress", *, is_additional: bool) -> "LongSensor":
        """Do the same as `read_task` for a recording of any length, and report the `progress`."""
        from kinetar.readers.reading import open_one

        with _advise_on_choice(is_additional=is_additional):
            return open_one(*self._arguments(file, is_additional=is_additional), progress=progress)

    def open_all(self, file: str, progress: "Progress") -> "SpooledExport":
        """Open all sensors of `file` and the `--with` files, and report the `progress`."""
        from kinetar.readers.reading import open_export

        return open_export(*self._arguments(file, is_additional=False), progress=progress)

    def _arguments(self, file: str, *, is_additional: bool) -> "tuple[list[str], str, ReadOptions]":
        """Return the source, its name and the options with which to read `file`."""
        if not is_additional:
            return [file, *self.together], file, self.options
        path, device = _split_device(file)
        return [path], path, replace(self.options, device=device)

    def require_single(self, files: list[str]) -> None:
        """Raise a usage error if `--with` is combined with several `files`."""
        if self.together and len(files) > 1:
            raise typer.BadParameter("It goes with a single FILE.", param_hint="--with")

    def refuse_overwrite(self, output: Path, files: list[str]) -> None:
        """Raise `InputError` if `output` is one of `files` or of the `--with` files."""
        paths = [Path(_split_device(file)[0]) for file in (*files, *self.together)]
        if output.exists() and any(path.exists() and output.samefile(path) for path in paths):
            raise kinetar.InputError(
                f"{output}: This is the recording itself: write to another file."
            )


@contextmanager
def _advise_on_choice(*, is_additional: bool) -> Iterator[None]:
    """Make an error advise FILE#NAME for an additional file, to which `--device` does not apply."""
    try:
        yield
    except kinetar.InputError as error:
        if not is_additional:
            raise
        advice = "after the file's name, as in FILE#2"
        raise kinetar.InputError(str(error).replace("with --device", advice)) from None


def _split_device(file: str) -> tuple[str, str | None]:
    """Split FILE#NAME into path and sensor name, unless a file with that whole name exists."""
    path, mark, device = file.rpartition("#")
    return (path, device) if mark and not os.path.lexists(file) else (file, None)


def with_reader(command: Command) -> Command:
    """Replace the parameter `reader` of `command` by the options for reading files."""
    return with_option_group(
        command, "reader", _build_reader, [_parameter(n, *rest) for n, rest in _OPTIONS.items()]
    )


def _build_reader(together: list[str] | None, **options: Any) -> Reader:
    for name in ("accel", "gyro"):
        options[name] = None if options[name] is None else tuple(options[name].split(","))
    try:
        return Reader(kinetar.ReadOptions(**options), together or [])
    except kinetar.InputError as error:
        raise typer.BadParameter(str(error)) from None


def _parameter(
    name: str, flag: str, value_type: Any, metavar: str, help_text: str
) -> inspect.Parameter:
    option = typer.Option(flag, metavar=metavar, help=help_text, rich_help_panel="Reading the file")
    annotation = Annotated[value_type | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
