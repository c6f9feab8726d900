"""`kinetar gateway`, which records body-worn Bluetooth sensors and sends them to a server.

Read `run.py` first. Readings pass from `connection.py` through `recorder.py` into `queue.py`, and
`uploader.py` sends them from there.
"""
