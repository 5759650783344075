"""Exit 0 if this Python has what `py_require` was asked for: `VERSIONS REQUIREMENT...`."""

from __future__ import annotations

import platform
import sys
from importlib import metadata

from packaging.requirements import InvalidRequirement, Requirement
from packaging.specifiers import SpecifierSet


def is_python(versions: str) -> bool:
    """reticulate takes a bare 3.12 to mean any 3.12."""
    parts = (f"=={each}.*" if each[:1].isdigit() else each for each in versions.split(","))
    return platform.python_version() in SpecifierSet(",".join(parts))


def is_installed(text: str) -> bool:
    try:
        wanted = Requirement(text)
        version = metadata.version(wanted.name)
    except (InvalidRequirement, metadata.PackageNotFoundError):
        return False
    # Extras and addresses ask for more than a version can show.
    return not (wanted.extras or wanted.url) and wanted.specifier.contains(version, True)


if __name__ == "__main__":
    sys.exit(not (is_python(sys.argv[1]) and all(map(is_installed, sys.argv[2:]))))
