"""Read-only views that join several features.

They are the lists and details of patients, visits and recordings, a patient's course, the patient's
own page and the audit log. Read `routes.py` first.
"""
