"""The stored readings of each site, and their quarter-hour summaries."""
