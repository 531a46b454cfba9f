"""The web pages and the HTTP API.

A worker checks each request (`guard`) and routes it (`routes`). The answer is worked out by one of
the `views`, in a process of its own (`engines`), which can be stopped at the time limit.
"""
