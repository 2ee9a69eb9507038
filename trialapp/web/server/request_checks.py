"""The checks that every request passes before Streamlit sees it."""

from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from trialapp.errors import TrialError
from trialapp.web.server.download_passes import MEDIA, DownloadPasses
from trialapp.web.server.site import Site

_UPLOADS = "/_stcore/upload_file"
_METRICS = "/_stcore/metrics"
_HEADERS = {
    "x-frame-options": "SAMEORIGIN",
    "x-content-type-options": "nosniff",
    "referrer-policy": "strict-origin",  # an address may hold a link's secret or a trial's name
}


class RequestChecks:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp, site: Site, downloads: DownloadPasses) -> None:
        self._app, self._site, self._downloads = app, site, downloads

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)

        async def send_checked(message: Message) -> None:
            if message["type"] == "websocket.send":
                self._downloads.sending(request.cookies, message.get("bytes") or b"")
            elif message["type"] == "http.response.start":
                self._protect(request, MutableHeaders(scope=message))
            await send(message)

        refusal = await self._refusal(request)
        if refusal is None:
            await self._app(scope, receive, send_checked if self._site.shared else send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(*refusal)(scope, receive, send)

    async def _refusal(self, request: HTTPConnection) -> tuple[str, int] | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self._site.answers_to(_host_name(host)):
            return (
                "This server has another name. To serve under this one, start it with --url.",
                400,
            )
        # Streamlit would trust any port on localhost, and ask an outside service for its address.
        if origin not in (None, self._site.url, f"http://{host}", f"https://{host}"):
            return "Requests from other sites are refused.", 403
        if not self._site.shared:
            return None
        path, cookies = request.scope["path"], request.cookies
        try:
            if path.startswith(MEDIA):
                allowed = await run_in_threadpool(self._downloads.may_download, cookies, path)
            elif path.startswith(_UPLOADS):
                allowed = await run_in_threadpool(self._downloads.may_upload, cookies)
            else:
                allowed = not path.startswith(_METRICS)
        except TrialError:
            return "The database is not answering. Try again shortly.", 503
        return None if allowed else ("Not found. Reload the screen that offered it.", 404)

    def _protect(self, request: HTTPConnection, headers: MutableHeaders) -> None:
        headers.update(_HEADERS)
        if request.scope["path"].startswith(MEDIA):
            headers["cache-control"] = "no-store"
        if request.scope["scheme"] == "https" or self._site.address.startswith("https:"):
            headers.raw[:] = [
                (name, value + b"; Secure" if name == b"set-cookie" else value)
                for name, value in headers.raw
            ]


def _host_name(header: str) -> str | None:
    try:
        return urlsplit(f"//{header}").hostname
    except ValueError:
        return None
