"""A site's plant, what its design predicts, and the years that measurements are compared with."""
