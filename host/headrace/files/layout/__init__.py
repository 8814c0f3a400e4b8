"""Stage two: from a grid to a table with named columns. Each file layout is a module here."""
