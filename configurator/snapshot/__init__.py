"""Snapshots: chosen configurations, stored with all their data so that they need no catalog."""
