"""The compiled propagator. To read it, start at `_schedule`."""
