"""A design's prediction, and a cross-flow runner, as text, tables and figures."""
