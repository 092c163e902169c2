"""Files in. Every format takes three steps: find the table, read its cells, match its keys."""
