"""The views. They run in engines, so they must not import the server, which is slow to load."""
