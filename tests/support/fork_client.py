"""Stands in for a program that the fork server runs: `fork_client.py SOCKET ARGUMENT...`.

The program gets this process's standard streams, environment and signals, and this process ends
as the program does. See `fork_server.py`.
"""

import marshal
import os
import signal
import socket
import sys

_FORWARDED_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGCONT)

with socket.socket(socket.AF_UNIX) as connection:
    connection.connect(sys.argv[1])
    request = marshal.dumps((sys.argv[2:], dict(os.environ), os.getcwd(), os.getpgrp()))  # noqa: PTH109
    socket.send_fds(connection, [len(request).to_bytes(4)], [0, 1, 2])
    connection.sendall(request)
    for forwarded in _FORWARDED_SIGNALS:
        signal.signal(forwarded, lambda number, _: connection.send(bytes([number])))
    status = marshal.loads(connection.recv(16))

if status < 0:  # A signal ended the program.
    for forwarded in _FORWARDED_SIGNALS:
        signal.signal(forwarded, signal.SIG_DFL)
    signal.raise_signal(-status)
sys.exit(status)
