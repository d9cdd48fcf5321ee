"""Print the lowest version that pyproject.toml allows of each dependency, in every extra too."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirements in project["dependencies"], *project["optional-dependencies"].values():
    for requirement in requirements:
        pinned, floors = re.subn("[>~]=", "==", requirement)
        if floors != 1:
            sys.exit(f"pyproject.toml must give one lowest version in {requirement!r}")
        print(pinned)
