"""The web services of JPL and of the Minor Planet Center. No other code opens a connection."""
