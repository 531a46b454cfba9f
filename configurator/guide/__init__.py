"""The guided session, which builds a configuration one question at a time."""
