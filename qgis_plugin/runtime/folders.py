"""Making a folder under a name that no other has."""

import sys
import uuid
from pathlib import Path


def new_folder(parent: Path, prefix: str) -> Path:
    """Not by mkdtemp, whose mode 700 on Windows admits only the folder's owner.

    When QGIS runs as administrator, that is the group of administrators and not the user.
    """
    folder = parent / f"{prefix}{uuid.uuid4().hex[:8]}"
    folder.mkdir(0o777 if sys.platform == "win32" else 0o700)
    return folder
