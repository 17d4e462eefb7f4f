import sys

from xslt2xq.cli import main

sys.exit(main())
