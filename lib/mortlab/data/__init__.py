"""Bundled data sets, the source cache, and readers of users' files."""
