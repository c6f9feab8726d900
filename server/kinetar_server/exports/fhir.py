"""FHIR R4: a Bundle with an Observation for each item, side and source of a score."""

import json
from collections.abc import Iterator, Sequence
from typing import Any
from uuid import UUID, uuid5

from kinetar.agreement.ratings import MACHINE
from kinetar.tasks import TASKS
from kinetar_server.core.archive import File
from kinetar_server.exports.selection import ExportedRecording, ExportedScore

Json = dict[str, Any]

# No LOINC code for the MDS-UPDRS's items could be verified, so the codes are our own.
_NAMESPACE = UUID("6f1d2c0e-8a47-4b7d-9c35-52e0b7a4d913")
_HL7 = "http://terminology.hl7.org/CodeSystem"
_CONSTANCY_ITEM = "3.18"
_ITEMS = {task.item: task.title for task in TASKS.values()} | {
    _CONSTANCY_ITEM: "Constancy of rest tremor"
}


def bundle(items: Sequence[ExportedRecording]) -> File:
    resources = {"codes": _code_system()}
    for item in items:
        resources[item.subject] = {
            "resourceType": "Patient",
            "meta": _labels(simulated=item.simulated),
            "identifier": [{"system": _address("subjects"), "value": item.subject}],
        }
        resources |= _observations(item)
    entries = [
        {"fullUrl": _address(name), "resource": resource | {"id": str(uuid5(_NAMESPACE, name))}}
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
    for given in item.scores:
        scores = {TASKS[item.task].item: given.score}
        constancy = item.measures.get("constancy_score")
        if given.medium == MACHINE and given.score is not None and constancy is not None:
            scores[_CONSTANCY_ITEM] = round(constancy)
        for code, score in scores.items():
            # A study's raters are A, B and so on in every study, but not at the same positions.
            name = f"{item.name}/{code}/{given.rater}/{given.medium}/{given.position or 0}"
            yield name, _observation(item, code, given) | _value(score, given)


def _observation(item: ExportedRecording, code: str, given: ExportedScore) -> Json:
    by_machine = given.medium == MACHINE
    if by_machine:
        source: Json = {"device": {"display": f"Kinetar {given.scorer} {given.method_version}"}}
        method = "Scored by machine from motion sensors; not clinically validated"
    else:
        source = {"performer": [{"display": given.rater}]}
        method = f"Rated on {given.medium}{', a second time' * given.repeat}"
    return source | {
        "resourceType": "Observation",
        "meta": _labels(simulated=item.simulated or given.simulated),
        "status": "preliminary" if by_machine else "final",
        "category": [{"coding": [{"system": f"{_HL7}/observation-category", "code": "exam"}]}],
        "code": {"coding": [{"system": _NAMESPACE.urn, "code": code, "display": _ITEMS[code]}]},
        "subject": {"reference": _address(item.subject)},
        "derivedFrom": [{"identifier": {"system": _address("recordings"), "value": item.name}}],
        "effectiveDateTime": f"{item.shifted_time.isoformat()}Z",
        "bodySite": {"text": f"{item.side or 'unknown'} {item.limb}"},
        "method": {"text": method},
    }


def _value(score: int | None, given: ExportedScore) -> Json:
    if score is not None:
        return {"valueInteger": score}
    cause = "The samples allow no score" if given.medium == MACHINE else "Cannot rate"
    coding = {"system": f"{_HL7}/data-absent-reason", "code": "unknown"}
    return {"dataAbsentReason": {"coding": [coding], "text": cause}}


def _labels(*, simulated: bool) -> Json:
    pseudonymous = {"system": f"{_HL7}/v3-ObservationValue", "code": "PSEUDED"}
    test_data = {"system": f"{_HL7}/v3-ActReason", "code": "HTEST"}
    return {"security": [pseudonymous, test_data] if simulated else [pseudonymous]}


def _address(name: str) -> str:
    return uuid5(_NAMESPACE, name).urn
