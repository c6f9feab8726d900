"""What Prometheus may read. Nothing here names a patient, a user or a recording."""

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

OPEN_SOCKETS = Gauge("kinetar_open_sockets", "Senders and viewers on this node")
REFUSALS = Counter("kinetar_socket_refusals", "Sockets that were closed with an error", ["code"])
STORED_SAMPLES = Counter("kinetar_stored_samples", "Streamed samples that have reached the disk")
COMMIT_SECONDS = Histogram("kinetar_commit_seconds", "The time to store a group of batches")
DROPPED_POSE_MESSAGES = Counter("kinetar_dropped_pose_messages", "Not sent to slow viewers")
REQUEST_SECONDS = Histogram(
    "kinetar_request_seconds",
    "HTTP requests",
    ["route", "status"],
    buckets=(0.025, 0.1, 0.25, 1, 5, 30),
)
NATS_CONNECTED = Gauge("kinetar_nats_connected", "1 while this node reaches NATS; 0 without NATS")
STORE_REACHED = Gauge("kinetar_store_reached", "1 if the store answered this scrape")
POSES_COMPILED = Gauge("kinetar_poses_compiled", "0 if Kinetar was built without a C compiler")
RECORDINGS = Gauge("kinetar_recordings", "In the whole store", ["state"])
LONGEST_WAIT_SECONDS = Gauge("kinetar_longest_wait_seconds", "Of a recording for its analysis")
