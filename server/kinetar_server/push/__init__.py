"""Recordings from the app Sensor Logger, which posts messages without marking a start or an end.

Read `queries.py` first. The stored format is in `recordings/pushed_readings.py`.
"""
