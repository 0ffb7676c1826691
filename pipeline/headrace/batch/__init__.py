"""Many sites: workers, skipping, locking and history."""
