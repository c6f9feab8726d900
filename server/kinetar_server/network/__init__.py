"""How the server is reached: its socket, its address and TLS."""
