"""A valuation, and the search for the best design, as text and figures."""
