"""Options that several commands share.

An option that has a `KINETAR_*` setting falls back on that setting when it is left out.
"""

from pathlib import Path
from typing import Annotated
from uuid import UUID

import typer

Data = Annotated[
    Path | None,
    typer.Option("--data", metavar="DIR", help="The data directory.", show_default="kinetar-data"),
]
Port = Annotated[
    int | None,
    typer.Option(
        "--port",
        min=0,
        max=65535,
        help="The port to listen on. 0 takes any free port.",
        show_default="8000",
    ),
]
Url = Annotated[
    str | None,
    typer.Option("--url", metavar="BASE", help="The URL at which people reach the server."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Lan = Annotated[
    bool, typer.Option("--lan", help="Serve HTTPS to phones on this network, for a trial.")
]
Rules = Annotated[
    Path | None,
    typer.Option("--rules", metavar="FILE", help="The site's scoring thresholds, as TOML."),
]
PatientFilter = Annotated[
    str | None, typer.Option("--patient", metavar="CODE", help="Only this patient.")
]
TaskFilter = Annotated[str | None, typer.Option("--task", metavar="TASK", help="Only this task.")]
RecordingFilter = Annotated[
    UUID | None,
    typer.Option(
        "--recording", metavar="ID", help="Only this recording, by the id in its page's URL."
    ),
]
PatientLink = Annotated[
    str, typer.Option(envvar="KINETAR_LINK", help="The patient's link, BASE/p#TOKEN.")
]
TrustedCert = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A server certificate to trust.")
]
