"""Prints pip constraints that hold each of Kinetar's dependencies at its declared lower bound."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text())
    for requirement in project["project"]["dependencies"]:
        if bound := re.match(r"([\w-]+)(?:\[\w+])?>=([\d.]+)", requirement):
            print(f"{bound[1]}=={bound[2]}")
