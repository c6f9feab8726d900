"""Prometheus metrics of the store, which are updated on each scrape."""

from prometheus_client import Gauge

STORE_REACHED = Gauge("kinetar_store_reached", "1 if the store answered this scrape")
RECORDINGS = Gauge("kinetar_recordings", "In the whole store", ["state"])
LONGEST_WAIT_SECONDS = Gauge("kinetar_longest_wait_seconds", "Of a recording for its analysis")
