"""Start the command line from a checkout."""

import sys

from cavitas.cli import main

if __name__ == "__main__":
    sys.exit(main())
