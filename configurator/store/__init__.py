"""The database: catalog, prices, saved configurations and unfinished sessions."""
