"""Patients, with their links, plans, research consent, clinicians and medication changes.

Read `tables.py` first. `visibility.py` decides which patients a caller may see.
"""
