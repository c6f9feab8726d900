"""Downloads that gather several features: research data, study reports and a patient's own data.

Read `selection.py` first for research exports, and `patient_export.py` for a patient's.
"""
