"""A plant's measurements against its design, as text, tables and figures."""
