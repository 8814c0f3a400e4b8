"""The stored alarms, and the state of the messages about them."""
