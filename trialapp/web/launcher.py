"""Starts the server, with Streamlit's outward-facing defaults turned off."""

import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from trialapp.errors import TrialError

ENTRY = Path(__file__).resolve().parent / "entry" / "app.py"
LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8501
_LOCAL_NAMES = [LOOPBACK, "localhost"]


def serve(*, db: str | None, host: str, port: int | None, open_browser: bool) -> None:
    """Run until interrupted. Without a port it takes the first free one from the default."""
    import streamlit as st
    from starlette.middleware import Middleware
    from starlette.middleware.trustedhost import TrustedHostMiddleware

    from trialapp.web import context

    port = _free_port(host, port)
    context.connect(db)
    sys.argv = [str(ENTRY)]  # Streamlit looks for its configuration beside argv[0]
    app = st.App(ENTRY, middleware=[Middleware(TrustedHostMiddleware, allowed_hosts=_LOCAL_NAMES)])
    threading.Thread(target=_when_ready, args=(host, port, open_browser), daemon=True).start()
    app.run(
        config={
            "server.headless": True,
            "server.address": host,
            "server.port": port,
            "server.allowedHosts": _LOCAL_NAMES,
            "browser.serverAddress": host,
            "browser.gatherUsageStats": False,
            "logger.hideWelcomeMessage": True,
            "logger.level": "warning",
        }
    )


def _free_port(host: str, wanted: int | None) -> int:
    problem = None
    for port in [wanted] if wanted else range(DEFAULT_PORT, DEFAULT_PORT + 50):
        try:
            socket.create_server((host, port)).close()
        except OSError as error:
            problem = error.strerror
        else:
            return port
    raise TrialError(
        f"Cannot listen on {host}, port {wanted or DEFAULT_PORT}: {problem}. Try another --port."
    )


def _when_ready(host: str, port: int, open_browser: bool) -> None:
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    url = f"http://{host}:{port}"
    print(f"trialapp is running at {url} (Ctrl+C stops it)", flush=True)
    if open_browser:
        webbrowser.open(url)
