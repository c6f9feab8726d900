"""Export as a FHIR R4 Bundle, with an Observation for each item, side and source of a score."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID, uuid5

from kinetar.agreement.ratings import MACHINE
from kinetar.tasks import TASKS
from kinetar_server.core.archive import ArchiveFile
from kinetar_server.exports.selection import ExportedRecording, ExportedScore
from kinetar_server.recordings.enums import Modality
from kinetar_server.recordings.limbs import Limb

Json = dict[str, Any]

# No LOINC code for the MDS-UPDRS's items could be verified, so the codes are our own.
_NAMESPACE = UUID("6f1d2c0e-8a47-4b7d-9c35-52e0b7a4d913")
_HL7 = "http://terminology.hl7.org/CodeSystem"
_CONSTANCY_ITEM = "3.18"
_ITEMS = {task.item: task.title for task in TASKS.values()} | {
    _CONSTANCY_ITEM: "Constancy of rest tremor"
}


def bundle(items: Sequence[ExportedRecording]) -> ArchiveFile:
    """Return `bundle.json`, with the code system, the subjects and the scores of `items`."""
    resources = {"codes": _code_system()}
    for item in items:
        resources[item.subject] = {
            "resourceType": "Patient",
            "meta": _security_labels(simulated=item.simulated),
            "identifier": [{"system": _urn("subjects"), "value": item.subject}],
        }
        resources |= _observations(item)
    entries = [
        {"fullUrl": _urn(name), "resource": resource | {"id": str(uuid5(_NAMESPACE, name))}}
        for name, resource in resources.items()
    ]
    content = {"resourceType": "Bundle", "type": "collection", "entry": entries}
    return "bundle.json", json.dumps(content, indent=1, ensure_ascii=False).encode()


def _code_system() -> Json:
    return {
        "resourceType": "CodeSystem",
        "url": _NAMESPACE.urn,
        "name": "KinetarMotorItems",
        "description": "Scores from 0 to 4, under the numbers of the MDS-UPDRS's items.",
        "status": "active",
        "caseSensitive": True,
        "content": "complete",
        "concept": [{"code": code, "display": title} for code, title in _ITEMS.items()],
    }


def _observations(item: ExportedRecording) -> Iterator[tuple[str, Json]]:
    """Yield an Observation for each score of `item`, with a unique name to derive its id from."""
    for exported in item.scores:
        scores = {TASKS[item.task].item: exported}
        constancy = item.measures.get("constancy_score")
        if exported.medium == MACHINE and exported.score is not None and constancy is not None:
            # Constancy is a measure, so its version may differ from a study's frozen score's.
            scores[_CONSTANCY_ITEM] = replace(
                exported,
                score=round(constancy),
                score_probabilities=None,
                method_version=item.method_version,
            )
        for code, score in scores.items():
            # Every study calls its raters A, B and so on. The position in the rater's sequence
            # tells their ratings of one recording in different studies apart.
            name = f"{item.name}/{code}/{exported.rater}/{exported.medium}/{exported.position or 0}"
            yield name, _observation(item, code, score) | _value(score) | _probabilities(score)


def _observation(item: ExportedRecording, code: str, exported: ExportedScore) -> Json:
    by_machine = exported.medium == MACHINE
    if by_machine:
        source: Json = {
            "device": {"display": f"Kinetar {exported.scorer} {exported.method_version}"}
        }
        by = "hand tracking in video" if item.modality is Modality.CAMERA else "motion sensors"
        if item.support:
            by += f" and the help that the patient reported ({item.support})"
        method = f"Scored by machine from {by}; not clinically validated"
    else:
        source = {"performer": [{"display": exported.rater}]}
        method = f"Rated on {exported.medium}{', a second time' * exported.repeat}"
    site = "whole body" if item.limb is Limb.BODY else f"{item.side or 'unknown'} {item.limb}"
    return source | {
        "resourceType": "Observation",
        "meta": _security_labels(simulated=item.simulated or exported.simulated),
        "status": "preliminary" if by_machine else "final",
        "category": [{"coding": [{"system": f"{_HL7}/observation-category", "code": "exam"}]}],
        "code": {"coding": [{"system": _NAMESPACE.urn, "code": code, "display": _ITEMS[code]}]},
        "subject": {"reference": _urn(item.subject)},
        "derivedFrom": [{"identifier": {"system": _urn("recordings"), "value": item.name}}],
        "effectiveDateTime": item.shifted_time.replace(tzinfo=item.nominal_zone).isoformat(),
        "bodySite": {"text": site},
        "method": {"text": method},
    }


def _value(exported: ExportedScore) -> Json:
    if exported.score is not None:
        return {"valueInteger": exported.score}
    cause = "The samples allow no score" if exported.medium == MACHINE else "Cannot rate"
    coding = {"system": f"{_HL7}/data-absent-reason", "code": "unknown"}
    return {"dataAbsentReason": {"coding": [coding], "text": cause}}


def _probabilities(exported: ExportedScore) -> Json:
    """Return a component for the chance of each rating, or nothing if the score has none."""
    components = [
        {
            "code": {"text": f"Probability that a clinician gives {score}"},
            "valueQuantity": {"value": chance, "system": "http://unitsofmeasure.org", "code": "1"},
        }
        for score, chance in enumerate(exported.score_probabilities or ())
    ]
    return {"component": components} if components else {}


def _security_labels(*, simulated: bool) -> Json:
    """Return the security labels that mark a resource as pseudonymised and, if so, as test data."""
    pseudonymous = {"system": f"{_HL7}/v3-ObservationValue", "code": "PSEUDED"}
    test_data = {"system": f"{_HL7}/v3-ActReason", "code": "HTEST"}
    return {"security": [pseudonymous, test_data] if simulated else [pseudonymous]}


def _urn(name: str) -> str:
    """Return a stable `urn:uuid:` for `name`."""
    return uuid5(_NAMESPACE, name).urn
