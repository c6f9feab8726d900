"""The interface and the building blocks of pose models, which turn motion into avatar frames.

Start with `model.py`. Each kind of task has its own model in its folder under `kinetar.tasks`, and
`kinetar.pipeline.live` runs a model on a stream.
"""
