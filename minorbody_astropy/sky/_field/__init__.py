"""The search for known objects in fields and images."""
