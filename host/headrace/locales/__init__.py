"""Every text of the pages, commands, reports and alerts, in one file a language."""
