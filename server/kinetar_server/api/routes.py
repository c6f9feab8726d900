"""Every route of the server: who may use it, and what the audit log calls that.

Nothing is served that is not listed here.
"""

from kinetar_server.accounts.access import Access as Who
from kinetar_server.api.handlers import (
    admin,
    pages,
    patients,
    phones,
    ratings,
    recordings,
    sessions,
    site,
    streams,
)
from kinetar_server.api.route import Route
from kinetar_server.models.accounts import Account
from kinetar_server.push.messages import PushMessage
from kinetar_server.streaming.messages import STREAM_PATH
from kinetar_server.vocabulary import Action as Did

_API = "/api/v1"
_USER = f"{_API}/users/{{name}}"
_PATIENT = f"{_API}/patients/{{code}}"
_RECORDING = f"{_API}/recordings/{{id}}"
_CLIP = f"{_API}/clips/{{id}}"

# fmt: off
ROUTES = (
    Route("GET", "/", Who.PUBLIC, pages.index),
    Route("GET", "/p", Who.PUBLIC, pages.patient_page),
    Route("GET", "/offline.js", Who.PUBLIC, pages.offline_worker),
    Route("GET", "/assets/{path:.+}", Who.PUBLIC, pages.asset),
    Route("GET", "/healthz", Who.PUBLIC, site.check_alive),
    Route("GET", "/readyz", Who.PUBLIC, site.check_ready),
    Route("GET", f"{_API}/openapi.json", Who.PUBLIC, site.describe_api),
    Route("GET", f"{_API}/site", Who.PUBLIC, site.get_site),
    Route("GET", f"{_API}/tasks", Who.PUBLIC, site.list_tasks),

    Route("POST", f"{_API}/set-up", Who.PUBLIC, sessions.set_up, writes=Account),
    Route("POST", f"{_API}/session", Who.PUBLIC, sessions.sign_in, writes=Account),
    Route("POST", f"{_API}/session/link", Who.PUBLIC, sessions.redeem_link, writes=Account),
    Route("GET", f"{_API}/session", Who.USER, sessions.get_account),
    Route("DELETE", f"{_API}/session", Who.USER_IN_PERSON,
          sessions.sign_out, Did.SIGNED_OUT, status=204),
    Route("PUT", f"{_API}/account/password", Who.USER_IN_PERSON,
          sessions.set_password, Did.SET_PASSWORD, status=204),
    Route("GET", f"{_API}/account/tokens", Who.USER_IN_PERSON, sessions.list_own_tokens),
    Route("POST", f"{_API}/account/tokens", Who.USER_IN_PERSON,
          sessions.issue_token, Did.ISSUED_TOKEN, status=201),
    Route("DELETE", f"{_API}/account/tokens/{{id}}", Who.USER_IN_PERSON,
          sessions.revoke_own_token, Did.REVOKED_TOKEN, status=204),

    Route("GET", f"{_API}/users", Who.ADMIN, admin.list_users),
    Route("POST", f"{_API}/users", Who.ADMIN_IN_PERSON,
          admin.invite_user, Did.ADDED_USER, status=201),
    Route("PUT", _USER, Who.ADMIN_IN_PERSON, admin.change_user, Did.CHANGED_USER, status=204),
    Route("POST", f"{_USER}/reset", Who.ADMIN_IN_PERSON, admin.reset_user, Did.RESET_USER),
    Route("GET", f"{_USER}/tokens", Who.ADMIN_IN_PERSON, admin.list_tokens),
    Route("DELETE", f"{_USER}/tokens/{{id}}", Who.ADMIN_IN_PERSON,
          admin.revoke_token, Did.REVOKED_TOKEN, status=204),
    Route("GET", f"{_API}/audit", Who.ADMIN, admin.list_audit_log, Did.SAW_AUDIT_LOG),
    Route("GET", f"{_API}/audit/export", Who.ADMIN,
          admin.export_audit_log, Did.EXPORTED_AUDIT_LOG, writes="text/csv"),

    Route("GET", f"{_API}/patient-codes", Who.READER, patients.list_patient_codes, Did.SAW_LIST),
    Route("GET", f"{_API}/patients", Who.CLINIC, patients.list_patients, Did.SAW_LIST),
    Route("POST", f"{_API}/patients", Who.CLINIC,
          patients.create_patient, Did.ADDED_PATIENT, status=201),
    Route("GET", _PATIENT, Who.CLINIC, patients.get_patient, Did.SAW_PATIENT),
    Route("DELETE", _PATIENT, Who.ADMIN, patients.erase_patient, Did.ERASED_PATIENT),
    Route("GET", f"{_PATIENT}/course", Who.CLINIC, patients.get_course, Did.SAW_PATIENT),
    Route("GET", f"{_PATIENT}/export", Who.CLINIC,
          patients.export_patient, Did.EXPORTED_PATIENT, writes="application/zip"),
    Route("PUT", f"{_PATIENT}/review", Who.CLINIC,
          patients.mark_reviewed, Did.REVIEWED, status=204),
    Route("PUT", f"{_PATIENT}/plan", Who.CLINIC, patients.set_plan, Did.CHANGED_PLAN, status=204),
    Route("POST", f"{_PATIENT}/link", Who.CLINIC,
          patients.replace_link, Did.ISSUED_LINK, status=201),
    Route("DELETE", f"{_PATIENT}/link", Who.CLINIC,
          patients.revoke_link, Did.REVOKED_LINK, status=204),
    Route("PUT", f"{_PATIENT}/consent", Who.CLINIC,
          patients.record_consent, Did.RECORDED_CONSENT, status=204),
    Route("PUT", f"{_PATIENT}/clinicians", Who.ADMIN,
          patients.assign_clinicians, Did.ASSIGNED_CLINICIANS, status=204),
    Route("POST", f"{_PATIENT}/medication-changes", Who.CLINIC,
          patients.add_medication_change, Did.ADDED_MEDICATION_CHANGE, status=201),
    Route("DELETE", f"{_PATIENT}/medication-changes/{{id}}", Who.CLINIC,
          patients.delete_medication_change, Did.DELETED_MEDICATION_CHANGE, status=204),
    Route("GET", f"{_API}/visits", Who.CLINIC_OR_OWNER, patients.list_visits, Did.SAW_LIST),

    Route("GET", f"{_API}/recordings", Who.READER_OR_OWNER,
          recordings.list_recordings, Did.SAW_LIST),
    Route("POST", f"{_API}/recordings", Who.CLINIC,
          recordings.upload_recording, Did.UPLOADED, status=201),
    Route("POST", f"{_API}/inspections", Who.CLINIC, recordings.inspect_files),
    Route("GET", _RECORDING, Who.READER_OR_OWNER, recordings.get_recording, Did.SAW_RECORDING),
    Route("DELETE", _RECORDING, Who.CLINIC,
          recordings.delete_recording, Did.DELETED_RECORDING, status=204),
    Route("GET", f"{_RECORDING}/animation", Who.READER_OR_OWNER,
          recordings.get_animation, Did.SAW_RECORDING),
    Route("GET", f"{_RECORDING}/samples", Who.READER_OR_OWNER,
          recordings.get_samples, Did.EXPORTED_SAMPLES, writes="text/csv"),
    Route("GET", f"{_RECORDING}/live", Who.CLINIC,
          streams.watch_recording, Did.WATCHED_LIVE, status=101),
    Route("GET", f"{_RECORDING}/ratings", Who.CLINIC, ratings.list_ratings, Did.SAW_RECORDING),
    Route("POST", f"{_RECORDING}/ratings", Who.CLINIC,
          ratings.rate_recording, Did.RATED, status=201),
    Route("GET", f"{_RECORDING}/raters", Who.READER, ratings.get_raters, Did.SAW_RECORDING),
    Route("PUT", f"{_RECORDING}/raters", Who.READER,
          ratings.assign_raters, Did.ASSIGNED_RATERS, status=204),

    Route("GET", f"{_API}/clips", Who.RATER, ratings.list_clips, Did.SAW_LIST),
    Route("GET", _CLIP, Who.RATER, ratings.get_clip, Did.SAW_RECORDING),
    Route("GET", f"{_CLIP}/animation", Who.RATER, ratings.get_clip_animation, Did.SAW_RECORDING),
    Route("POST", f"{_CLIP}/ratings", Who.RATER, ratings.rate_clip, Did.RATED, status=201),

    Route("GET", f"{_API}/me", Who.PATIENT, phones.get_home),
    Route("GET", f"{_API}/me/demonstration", Who.PATIENT, phones.get_demonstration),
    Route("PUT", f"{_API}/me/consent", Who.PATIENT,
          phones.answer_consent, Did.RECORDED_CONSENT, status=204),
    Route("PUT", f"{_API}/me/visits/{{id}}", Who.PATIENT, phones.report_visit, status=204),
    Route("GET", STREAM_PATH, Who.SENDER, streams.receive_stream, status=101),
    Route("POST", STREAM_PATH, Who.SENDER,
          streams.receive_posted_stream, reads="application/octet-stream"),
    Route("POST", f"{_API}/push/{{token}}", Who.PUSHER, streams.receive_push, reads=PushMessage),
)
# fmt: on
