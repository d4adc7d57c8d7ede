"""The formats of tables that a library parses or writes for us."""
