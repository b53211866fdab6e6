import sys

from p300d.cli import main

sys.exit(main())
