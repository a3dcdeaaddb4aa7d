"""The `erpflow` command."""
