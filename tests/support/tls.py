"""A broker with a plain port for the host and a TLS port for nodes."""

import shutil
import subprocess

import pytest

from support.loopback import free_port
from support.mosquitto import Mosquitto


def certify(folder, name="localhost"):
    """A new authority's certificate, and the certificate and key that it gave to `name`."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    folder.mkdir()
    request = "openssl req -x509 -days 2 -nodes -newkey rsa:2048"
    for command in (
        # From 3.13, Python refuses an authority that does not state its key's usage.
        f"{request} -subj /CN=authority -keyout ca.key -out ca.pem -addext keyUsage=keyCertSign",
        f"{request} -subj /CN={name} -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key "
        f"-addext subjectAltName=DNS:{name} -addext basicConstraints=CA:FALSE",
    ):
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / "ca.pem", folder / "cert.pem", folder / "key.pem"


class TlsMosquitto(Mosquitto):
    def __init__(self, folder):
        self.ca, certificate, key = certify(folder / "tls")
        port = free_port()
        listener = f"listener {port} 127.0.0.1\ncertfile {certificate}\nkeyfile {key}"
        super().__init__(folder, f"allow_anonymous true\n{listener}")
        self.tls_url = f"mqtts://localhost:{port}"
