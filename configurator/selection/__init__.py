"""A request put to the solver: its valid configurations, best first."""
