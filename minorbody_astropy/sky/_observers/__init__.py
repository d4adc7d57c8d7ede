"""The kinds of observer: observatories and spacecraft."""
