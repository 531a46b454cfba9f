"""The release. A database remembers the one whose catalog it last took in."""

VERSION = "1.2.0"
