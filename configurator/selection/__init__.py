"""Joins a duty with the catalog's rules: what fits, what does not and why, and what would."""
