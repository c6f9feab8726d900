"""The core's Prometheus metrics. No metric may name a person or a recording."""

from prometheus_client import Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]
REQUEST_SECONDS = Histogram(
    "kinetar_request_seconds",
    "HTTP requests",
    ["route", "status"],
    buckets=(0.025, 0.1, 0.25, 1, 5, 30),
)
NATS_CONNECTED = Gauge("kinetar_nats_connected", "1 while this node reaches NATS; 0 without NATS")
