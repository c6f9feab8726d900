"""The script that generates avatar.glb and rig.json from MakeHuman's CC0 body.

Run it with `python -m kinetar_avatar.build`. Start with `__main__.py`, which calls each step in
order.
"""
