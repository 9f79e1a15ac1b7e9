from footfall_host.cli import main

raise SystemExit(main())
