"""The catalog's linter."""
