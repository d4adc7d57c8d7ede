"""The list of what can be seen in one night."""
