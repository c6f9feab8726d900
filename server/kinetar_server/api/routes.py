"""Every route of the server, with who may use it. Nothing is served that is not listed here."""

from kinetar_server.accounts.access import Access
from kinetar_server.api.handlers import (
    pages,
    patients,
    phones,
    recordings,
    sessions,
    site,
    streams,
)
from kinetar_server.api.route import Route
from kinetar_server.models.accounts import Account
from kinetar_server.push.messages import PushMessage
from kinetar_server.streaming.messages import STREAM_PATH

_ANYONE, _USER, _CLINIC, _PATIENT = Access.PUBLIC, Access.USER, Access.CLINIC, Access.PATIENT
_CLINIC_OR_OWNER = Access.CLINIC_OR_OWNER
_BINARY = "application/octet-stream"
_API = "/api/v1"
_ONE_PATIENT = f"{_API}/patients/{{code}}"
_ONE_RECORDING = f"{_API}/recordings/{{id}}"

ROUTES = (
    Route("GET", "/", _ANYONE, pages.index),
    Route("GET", "/p", _ANYONE, pages.patient_page),
    Route("GET", "/offline.js", _ANYONE, pages.offline_worker),
    Route("GET", "/assets/{path:.+}", _ANYONE, pages.asset),
    Route("GET", "/healthz", _ANYONE, site.check_alive),
    Route("GET", "/readyz", _ANYONE, site.check_ready),
    Route("GET", f"{_API}/openapi.json", _ANYONE, site.describe_api),
    Route("GET", f"{_API}/site", _ANYONE, site.get_site),
    Route("GET", f"{_API}/tasks", _ANYONE, site.list_tasks),
    #
    Route("GET", f"{_API}/session", _USER, sessions.get_account),
    Route("POST", f"{_API}/session", _ANYONE, sessions.sign_in, writes=Account),
    Route("POST", f"{_API}/session/link", _ANYONE, sessions.redeem_link, writes=Account),
    Route("DELETE", f"{_API}/session", _USER, sessions.sign_out, status=204),
    #
    Route("GET", f"{_API}/patients", _CLINIC, patients.list_patients),
    Route("POST", f"{_API}/patients", _CLINIC, patients.create_patient, status=201),
    Route("GET", _ONE_PATIENT, _CLINIC, patients.get_patient),
    Route("PUT", f"{_ONE_PATIENT}/plan", _CLINIC, patients.set_plan, status=204),
    Route("POST", f"{_ONE_PATIENT}/link", _CLINIC, patients.replace_link, status=201),
    Route("DELETE", f"{_ONE_PATIENT}/link", _CLINIC, patients.revoke_link, status=204),
    Route("GET", f"{_API}/visits", _CLINIC_OR_OWNER, patients.list_visits),
    #
    Route("GET", f"{_API}/recordings", _CLINIC_OR_OWNER, recordings.list_recordings),
    Route("POST", f"{_API}/recordings", _CLINIC, recordings.upload_recording, status=201),
    Route("GET", _ONE_RECORDING, _CLINIC_OR_OWNER, recordings.get_recording),
    Route("GET", f"{_ONE_RECORDING}/animation", _CLINIC_OR_OWNER, recordings.get_animation),
    Route(
        "GET",
        f"{_ONE_RECORDING}/samples",
        _CLINIC_OR_OWNER,
        recordings.get_samples,
        writes="text/csv",
    ),
    Route("GET", f"{_ONE_RECORDING}/live", _CLINIC, streams.watch_recording, status=101),
    #
    Route("GET", f"{_API}/me", _PATIENT, phones.get_home),
    Route("GET", f"{_API}/me/demonstration", _PATIENT, phones.get_demonstration),
    Route("PUT", f"{_API}/me/consent", _PATIENT, phones.answer_consent, status=204),
    Route("PUT", f"{_API}/me/visits/{{id}}", _PATIENT, phones.report_visit, status=204),
    Route("GET", STREAM_PATH, Access.SENDER, streams.receive_stream, status=101),
    Route("POST", STREAM_PATH, Access.SENDER, streams.receive_posted_stream, reads=_BINARY),
    Route("POST", f"{_API}/push/{{token}}", Access.PUSHER, streams.receive_push, reads=PushMessage),
)
