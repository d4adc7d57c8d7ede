"""How far from its predicted place a body may be seen."""
