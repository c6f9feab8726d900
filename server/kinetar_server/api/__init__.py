"""HTTP and WebSocket routes. `routes.py` lists them all, each with its access rule."""
