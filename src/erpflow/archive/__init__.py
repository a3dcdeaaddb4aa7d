"""The replication archive: making it, and checking it."""
