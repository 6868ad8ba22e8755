"""Serves the page and its requests, to those who have the token and come from the page itself."""

import hmac
import ipaddress
import logging
import secrets
import socket
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, abort, render_template, request
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from aibonav.aibo.link.session import SilenceError
from aibonav.native.errors import AibonavError
from aibonav.reports.cockpit.controls import Controls

_FOLDER = Path(__file__).parent
_LARGEST_REQUEST_BYTES = 4096
_THREADS = 12  # a page has up to five requests waiting for a silent robot
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src blob: data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the token is in the URL
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class CockpitServer:
    def __init__(self, controls: Controls, host: str, port: int) -> None:
        listener = _listen(host, port)
        address, port = ipaddress.ip_address(listener.getsockname()[0]), listener.getsockname()[1]
        self.is_private = address.is_loopback
        names = {host.lower(), str(address)} | ({"localhost"} if self.is_private else set())
        if address.is_unspecified:
            host = socket.gethostname().lower()
            names |= {host, f"{host}.local", "localhost"}
        token = secrets.token_urlsafe(24)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{port}/?token={token}"
        app = make_app(controls, token, names, allows_any_address=address.is_unspecified)
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = create_server(
            app, sockets=[listener], threads=_THREADS, max_request_body_size=_LARGEST_REQUEST_BYTES
        )

    def serve(self) -> None:
        """Returns at Ctrl-C."""
        self._server.run()

    def close(self) -> None:
        self._server.close()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if not host.strip():
        raise AibonavError("--host is empty; name an address, such as 127.0.0.1")
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise AibonavError(f"cannot listen on {host}: {cause}") from None


def make_app(controls: Controls, token: str, names: set[str], allows_any_address: bool) -> Flask:
    """`names` are those by which a browser may know this computer."""
    app = Flask(__name__, template_folder=_FOLDER, static_folder=_FOLDER / "static")

    @app.before_request
    def refuse_strangers() -> None:
        # Another site can point its own name at this computer, but cannot pose as an address.
        host = request.headers.get("Host", "")
        name = _host_name(host)
        if name not in names and not (allows_any_address and _is_address(name)):
            abort(403, "this is not the cockpit's address")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "requests from other sites are refused")
        if not hmac.compare_digest(request.args.get("token", "").encode(), token.encode()):
            abort(403, "open the whole URL that `aibonav cockpit` printed, with its token")

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(HTTPException)
    def refusal(error: HTTPException) -> tuple[dict[str, Any], int]:
        return {"error": error.description}, error.code or 500

    @app.errorhandler(AibonavError)
    def failure(error: AibonavError) -> tuple[dict[str, Any], int]:
        return {"error": str(error)}, 504 if isinstance(error, SilenceError) else 409

    app.add_url_rule(
        "/", "page", lambda: render_template("cockpit.html", token=token, robot=controls.name)
    )
    app.add_url_rule("/state", "state", controls.overview)
    app.add_url_rule("/plan", "plan", controls.plan)
    app.add_url_rule("/camera", "camera", lambda: Response(controls.jpeg(), mimetype="image/jpeg"))

    @app.post("/<action>")
    def act(action: str) -> dict[str, Any]:
        _act(controls, action)
        return {}

    return app


def _act(controls: Controls, action: str) -> None:
    match action:
        case "stop":
            controls.perform("stop", wait=False)
        case "drive":
            velocity = [_field(name, float, int) for name in ("forward", "left", "turn")]
            controls.steer(velocity[0], velocity[1], velocity[2], _field("begins", bool))
        case "perform":
            controls.perform(_field("behaviour", str), wait=False)
        case "go-to-point":
            controls.go_to((_field("x", float, int), _field("y", float, int)), wait=False)
        case "go-to-place":
            controls.go_to(_field("place", int), wait=False)
        case "mark":
            controls.mark_place(_field("name", str).strip() or None, wait=False)
        case "rename":
            controls.rename_place(_field("place", int), _field("name", str), wait=False)
        case "remove":
            controls.remove_place(_field("place", int), wait=False)
        case _:
            abort(404)


def _field(name: str, *kinds: type) -> Any:
    fields = request.get_json()
    if not isinstance(fields, dict) or type(fields.get(name)) not in kinds:
        abort(400, f"the request needs {name!r}, as a {kinds[0].__name__}")
    return fields[name]


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
