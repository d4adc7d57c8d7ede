"""Studies that measure one model against another. Each returns a table."""

__all__: list[str] = []
