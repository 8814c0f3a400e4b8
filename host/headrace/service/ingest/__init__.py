"""Store incoming messages: route, queue, parse, commit, then confirm."""
