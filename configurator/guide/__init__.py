"""The guided session, for any door to drive."""
