"""The book's plot style and its explorers."""
