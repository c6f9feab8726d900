"""Every route of the server, with who may use it. Nothing is served that is not listed here."""

from dataclasses import KW_ONLY, dataclass

from kinetar_server.accounts.access import Access
from kinetar_server.api import models
from kinetar_server.streaming.messages import STREAM_PATH
from kinetar_server.wire import Model

SESSION_COOKIE = "kinetar_session"


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    access: Access
    name: str
    _: KW_ONLY
    query: type[Model] | None = None
    body: type[Model] | None = None
    form: type[Model] | None = None
    reply: type[Model] | None = None
    status: int = 200

    @property
    def is_socket(self) -> bool:
        return self.status == 101


ROUTES = (
    Route("GET", "/", Access.PUBLIC, "index"),
    Route("GET", "/assets/{path:.+}", Access.PUBLIC, "asset"),
    Route("GET", "/healthz", Access.PUBLIC, "check_alive", reply=models.Health),
    Route("GET", "/readyz", Access.PUBLIC, "check_ready", reply=models.Health),
    Route("GET", "/api/v1/openapi.json", Access.PUBLIC, "describe_api"),
    Route("GET", "/api/v1/site", Access.PUBLIC, "get_site", reply=models.Site),
    Route("GET", "/api/v1/tasks", Access.PUBLIC, "list_tasks", reply=models.TaskList),
    Route("GET", "/api/v1/session", Access.USER, "get_account", reply=models.Account),
    Route(
        "POST",
        "/api/v1/session",
        Access.PUBLIC,
        "sign_in",
        body=models.Credentials,
        reply=models.Account,
    ),
    Route(
        "POST",
        "/api/v1/session/link",
        Access.PUBLIC,
        "redeem_link",
        body=models.SignInToken,
        reply=models.Account,
    ),
    Route("DELETE", "/api/v1/session", Access.USER, "sign_out", status=204),
    Route(
        "GET",
        "/api/v1/patients",
        Access.CLINIC,
        "list_patients",
        query=models.PatientQuery,
        reply=models.PatientPage,
    ),
    Route(
        "POST",
        "/api/v1/patients",
        Access.CLINIC,
        "create_patient",
        body=models.NewPatient,
        reply=models.PatientLinks,
        status=201,
    ),
    Route(
        "GET",
        "/api/v1/recordings",
        Access.CLINIC_OR_OWNER,
        "list_recordings",
        query=models.RecordingQuery,
        reply=models.RecordingPage,
    ),
    Route(
        "POST",
        "/api/v1/recordings",
        Access.CLINIC,
        "upload_recording",
        form=models.UploadForm,
        reply=models.RecordingDetail,
        status=201,
    ),
    Route(
        "GET",
        "/api/v1/recordings/{id}",
        Access.CLINIC_OR_OWNER,
        "get_recording",
        reply=models.RecordingDetail,
    ),
    Route(
        "GET",
        "/api/v1/recordings/{id}/animation",
        Access.CLINIC_OR_OWNER,
        "get_animation",
        reply=models.PackedAnimation,
    ),
    Route("GET", "/api/v1/recordings/{id}/live", Access.CLINIC, "watch_recording", status=101),
    Route("GET", STREAM_PATH, Access.SENDER, "receive_stream", status=101),
)
