"""The Minor Planet Center's 80-column records of observations."""
