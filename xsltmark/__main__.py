import sys

from xsltmark.command import main

sys.exit(main())
