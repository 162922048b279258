"""`serve`: where the site listens, and with which token."""

import ipaddress
import logging
import os
import re
import secrets
import socket
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from urllib.parse import quote

import uvicorn
from fastapi import FastAPI

from jobs.web.app import create_app
from jobs.web.open_ledger import OpenLedger
from ledger.errors import Damaged, Refusal

TOKEN_VARIABLE = "PENSION_LEDGER_TOKEN"


def serve(
    target: str,
    wait: float,
    host: str,
    port: int,
    names: Sequence[str],
    say: Callable[[str], None],
    warn: Callable[[str], None],
) -> None:
    """Until it is interrupted. `names` are those by which other machines ask for this one."""
    token, ledger = chosen_token(), OpenLedger(target, wait)
    with closing(ledger.database):
        try:
            title = ledger.latest().settings.name
        except Damaged as damage:  # an auditor may well want to see that for themselves
            title = str(ledger.database)
            warn(f"Damaged data: {damage}. Every page but Verify will say so, and no more.")
        if not is_loopback(host):
            warn(
                f"{host} may be reached from other machines, and this server has no TLS: the "
                "token and members' personal data cross the network unencrypted. Put a proxy "
                "with TLS before it, or stay on loopback and use an SSH tunnel."
            )
        with listen(host, port) as listener:
            shown = names[0] if names else "localhost" if host in ("0.0.0.0", "::") else host
            shown = f"[{shown}]" if ":" in shown else shown
            address = f"http://{shown}:{listener.getsockname()[1]}/?token={quote(token, safe='')}"
            say(f"Serving {title}, for reading only. Ctrl-C stops it. Open:\n  {address}")
            _run(server_of(create_app(ledger, token, [host, *names])), listener)


def _run(server: uvicorn.Server, listener: socket.socket) -> None:
    """Stopping cuts off the answers that are under way, which is no failure to report."""

    def is_serving(_: logging.LogRecord) -> bool:
        return not server.should_exit

    for name in ("uvicorn.error", "asyncio"):
        logging.getLogger(name).addFilter(is_serving)
    with suppress(KeyboardInterrupt):
        server.run([listener])
    if server.should_exit:
        # Python would wait for a download that is still being worked out. Nothing is being written.
        os._exit(0)


def chosen_token() -> str:
    token = os.environ.get(TOKEN_VARIABLE) or secrets.token_urlsafe(32)
    if not re.fullmatch(r"[!-~]+", token):
        raise Refusal(
            f"${TOKEN_VARIABLE} must be ASCII without spaces, since it travels in a header. "
            "Unset it to have a random token."
        )
    return token


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise Refusal(
            f"Cannot listen on {host}, port {port}: {cause}. Give another --port, or 0 for any."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def server_of(app: FastAPI) -> uvicorn.Server:
    # No access log: addresses hold the token, members' ids and the names that were searched.
    config = uvicorn.Config(
        app,
        access_log=False,
        log_config=None,
        server_header=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=2,
    )
    return uvicorn.Server(config)
