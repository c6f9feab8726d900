"""The results of the check that a patient's page runs on their phone.

Read `schemas.py` first. docs/phones.md describes the check, which `viewer/patient/check/` runs.
"""
