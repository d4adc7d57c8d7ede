"""What a `Trajectory` is made of: its records, where they come from, and the files they go to."""
