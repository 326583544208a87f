"""`python -m saddle_client` is the command `saddle`."""

from saddle_client._command import main

raise SystemExit(main())
