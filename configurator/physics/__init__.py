"""Formulas on plain numbers: sizing, gases and set points."""
