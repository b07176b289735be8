"""The book's own machinery: its command, its pages and its site. None of it is public."""
