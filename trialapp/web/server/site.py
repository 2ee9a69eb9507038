"""Where the app listens, the address that people use, and whether they must sign in."""

import importlib.util
import ipaddress
import json
import socket
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from trialapp import checks
from trialapp.errors import TrialError
from trialapp.toml_text import read_toml

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8501

_EVERYWHERE = {"0.0.0.0": LOOPBACK, "::": "::1"}
_PROVIDER_KEYS = (
    "redirect_uri",
    "cookie_secret",
    "client_id",
    "client_secret",
    "server_metadata_url",
)
_SHORTEST_SECRET = 32


@dataclass(frozen=True, kw_only=True)
class Site:
    """``url`` is a proxy's address, and ``provider`` the secrets that set up OpenID Connect."""

    host: str = LOOPBACK
    port: int = DEFAULT_PORT
    url: str | None = None
    share: bool = False
    provider: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    @property
    def shared(self) -> bool:
        """Whatever lets another computer in also turns on signing in."""
        return self.share or self.url is not None or not is_loopback(self.host)

    @property
    def own_host(self) -> str:
        """Where this computer reaches the server."""
        return _EVERYWHERE.get(self.host, self.host)

    @property
    def address(self) -> str:
        """Where people reach it."""
        host = socket.gethostname() if self.host in _EVERYWHERE else self.host
        return self.url or f"http://{f'[{host}]' if ':' in host else host}:{self.port}"

    def answers_to(self, host: str | None) -> bool:
        """With no sign-in, a foreign name that resolves to this computer would let its site in."""
        if self.url is None and self.shared:
            return True
        known = (self.host, self.url and urlsplit(self.url).hostname)
        return host is not None and (is_loopback(host) or host in known)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def public_url(url: str) -> str:
    """The address as a browser gives it in the Origin header."""
    try:
        parts = urlsplit(url.strip().lower().rstrip("/"))
        usual_port = {"http": 80, "https": 443}[parts.scheme]
        if parts.hostname and parts.port != 0 and not any((*parts[2:], parts.username)):
            return parts.geturl().removesuffix(f":{usual_port}")
    except (KeyError, ValueError):
        pass
    raise checks.refusal("--url", url, "an address with no path, as https://trials.example.org")


def provider_secrets() -> dict[str, Any] | None:
    """What secrets.toml holds, in the working or the home folder, if it has an [auth] section."""
    for folder in (Path.cwd(), Path.home()):
        file = folder / ".streamlit" / "secrets.toml"
        try:
            secrets = read_toml(file.read_text("utf-8-sig"))
        except FileNotFoundError:
            continue
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise TrialError(f"{file} cannot be read: {cause}.") from None
        if (auth := secrets.get("auth")) is not None:
            _check_provider(file, auth if isinstance(auth, dict) else {})
            return dict(json.loads(json.dumps(secrets, default=str)))  # Streamlit takes no dates
    return None


def _check_provider(file: Path, auth: dict[str, object]) -> None:
    if missing := [key for key in _PROVIDER_KEYS if not isinstance(auth.get(key), str)]:
        raise TrialError(f"[auth] in {file} lacks {', '.join(missing)}.")
    if not str(auth["redirect_uri"]).endswith("/oauth2callback"):
        raise TrialError(f"redirect_uri in {file} must be the app's address, then /oauth2callback.")
    if len(str(auth["cookie_secret"])) < _SHORTEST_SECRET:
        raise TrialError(
            f"cookie_secret in {file} must have at least {_SHORTEST_SECRET} random characters: "
            "whoever guesses it can sign in as anyone."
        )
    if importlib.util.find_spec("authlib") is None:
        raise TrialError(
            'OpenID Connect needs trialapp\'s oidc extra: in its folder, run pip install ".[oidc]".'
        )
