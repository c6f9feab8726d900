"""Builds avatar.glb and rig.json from MakeHuman's CC0 body: `python -m kinetar_avatar.build`."""
