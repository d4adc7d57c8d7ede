"""What each kind of observation measures, and how far it is to be trusted."""
