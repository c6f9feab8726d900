"""The protocol's fixed limits. Those that a site may change are in `core/settings.py`."""

MAX_MESSAGE_BYTES = 256 * 1024
MAX_UNACKNOWLEDGED_BYTES = 1024 * 1024
VIEWER_WINDOW_MESSAGES = 30
# The burst is large enough for all batches of the longest task to arrive at once.
MESSAGES_PER_S, MESSAGE_BURST = 1000, 15_000
HELLOS_PER_S, HELLO_BURST = 2, 200
MAX_SENDERS_PER_PATIENT = 16
