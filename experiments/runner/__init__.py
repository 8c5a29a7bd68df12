"""From a run's description to its row: build, time and verify it, in a process that can be stopped."""
