"""Read and check site.toml."""

from headrace.site.loader import load_site, parse_site
from headrace.site.model import Site

__all__ = ["Site", "load_site", "parse_site"]
