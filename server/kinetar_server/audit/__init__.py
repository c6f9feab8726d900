"""The audit log, to which every other feature writes.

Read `queries.py` first. Reading the log needs user names and patient codes, so that is done in
`overview/audit_log.py`.
"""
