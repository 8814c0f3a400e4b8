"""Check who may read the pages, and who may use their forms."""

import base64
import hmac
import secrets
import time
from collections import Counter

from starlette.exceptions import HTTPException
from starlette.requests import Request

from headrace.errors import InputError
from headrace.service.sockets import is_loopback

MOST_GUESSES = 10  # a minute, from one address


class PageAccess:
    """With neither a password nor `public`, the pages are for this machine alone."""

    def __init__(self, password: str | None = None, public: bool = False) -> None:
        self.password = password
        self.public = public
        # Shown only to those who may act, so a form on another site can't hold it.
        self.token = secrets.token_urlsafe(24)
        self._guesses: Counter[str] = Counter()
        self._minute = 0

    def check_bind(self, address: str) -> None:
        if not (is_loopback(address) or self.password or self.public):
            raise InputError(
                f"--bind {address} opens the pages to other machines. Set HEADRACE_PASSWORD, "
                "or add --public to let anyone read them."
            )

    def may_act(self, request: Request) -> bool:
        if self.password:
            return self._has_password(request, self.password)
        # A proxy, or a hostile name that resolves to loopback, must not pass for this machine.
        proxied = {"forwarded", "x-forwarded-for"} & set(request.headers)
        return not self.public and not proxied and is_loopback(request.url.hostname or "")

    def may_read(self, request: Request) -> bool:
        return self.public or self.may_act(request)

    def refusal(self) -> HTTPException:
        if self.password:
            challenge = {"WWW-Authenticate": 'Basic realm="Headrace", charset="UTF-8"'}
            return HTTPException(401, "Give the password. Any user name will do.", challenge)
        return HTTPException(403, "This needs a login. Start the host with HEADRACE_PASSWORD set.")

    def check_form(self, request: Request, token: str) -> None:
        """Let through only a form that one of these pages gave to someone who may act."""
        if not self.may_act(request):
            raise self.refusal()
        foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if foreign or not hmac.compare_digest(token.encode(), self.token.encode()):
            raise HTTPException(403, "This form is out of date. Load the page and try again.")

    def _has_password(self, request: Request, password: str) -> bool:
        scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "basic":
            return False
        if (minute := int(time.monotonic() // 60)) != self._minute:
            self._minute, self._guesses = minute, Counter()
        address = request.client.host if request.client else ""
        if self._guesses[address] >= MOST_GUESSES:
            raise HTTPException(429, "Too many wrong passwords. Wait a minute.")
        try:
            given = base64.b64decode(encoded).partition(b":")[2]
        except ValueError:
            given = b""
        if hmac.compare_digest(given, password.encode()):
            return True
        self._guesses[address] += 1
        return False
