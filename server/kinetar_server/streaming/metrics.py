"""Prometheus metrics of sockets, stored samples and live poses."""

from prometheus_client import Counter, Gauge, Histogram

from kinetar.pipeline import live

OPEN_SOCKETS = Gauge("kinetar_open_sockets", "Senders and viewers on this node")
REFUSALS = Counter("kinetar_socket_refusals", "Sockets that were closed with an error", ["code"])
STORED_SAMPLES = Counter("kinetar_stored_samples", "Streamed samples that have reached the disk")
COMMIT_SECONDS = Histogram("kinetar_commit_seconds", "The time to store a group of batches")
DROPPED_POSE_MESSAGES = Counter("kinetar_dropped_pose_messages", "Not sent to slow viewers")
POSES_COMPILED = Gauge("kinetar_poses_compiled", "0 if Kinetar was built without a C compiler")


POSES_COMPILED.set(not live.__file__.endswith(".py"))
