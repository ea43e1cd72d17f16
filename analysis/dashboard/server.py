"""Serving the dashboard, with nothing sent to or fetched from anywhere else."""

import os
import socket
import threading
import warnings
import webbrowser

from ...abm.economy.economies import read_economy
from ...core.errors import InputError, require

ECONOMY_VARIABLE = "CREDITCYCLE_DASHBOARD_ECONOMY"  # Solara's page can take no arguments
_ENVIRONMENT = {
    "SOLARA_APP": f"{__package__}.page",
    "SOLARA_MODE": "production",  # in any other, its page reports to Solara's site
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_VARIANT": "light",
}


def serve(host: str, port: int, open_browser: bool, economy: str) -> None:
    """Run until interrupted."""
    read_economy(economy)  # refuses a bad one here, and not in the browser
    os.environ.update(_ENVIRONMENT | {ECONOMY_VARIABLE: economy})
    warnings.filterwarnings("ignore", r"(?s).*samesite=none")  # about cookies without https
    require("solara", "dashboard")
    uvicorn = require("uvicorn", "dashboard")
    app = require("solara.server.starlette", "dashboard").app
    try:
        listener = socket.create_server((host, port))
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another --port."
        ) from None
    address = f"http://{host}:{port}"
    print(f"The dashboard is at {address}. Ctrl-C stops it.", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
