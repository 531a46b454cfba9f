"""Solves a request and gives its valid configurations, best first."""
