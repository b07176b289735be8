"""What the book does with a figure that a cell has drawn: read it, describe it and save it."""
