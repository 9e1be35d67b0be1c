"""``python -m geobundle``."""

import sys

from geobundle._cli import main

if __name__ == "__main__":
    sys.exit(main())
