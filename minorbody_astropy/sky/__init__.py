"""Where minor bodies appear to an observer."""
