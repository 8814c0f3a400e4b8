"""Every text of the pages, reports and alerts, in one file a language."""
