from erpflow.cli.main import main

raise SystemExit(main())
