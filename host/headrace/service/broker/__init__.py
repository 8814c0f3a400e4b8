"""MQTT: the embedded broker, accounts, Mosquitto's files, and the host's own client."""
