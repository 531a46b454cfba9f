"""The routes. They parse a request and hand it to a view."""
