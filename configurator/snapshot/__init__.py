"""A chosen configuration, kept so that it needs no catalog."""
