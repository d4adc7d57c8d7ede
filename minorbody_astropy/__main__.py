"""``python -m minorbody_astropy`` is the ``minorbody`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
