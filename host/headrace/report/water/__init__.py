"""Duration curves, modelled runoff and gaugings, as text and figures."""
