"""The commands that open the dashboard: dashboard and demo."""

import os
import sys
from pathlib import Path

import click

from pipeline.cli import options
from pipeline.cli.running import run_and_summarise
from pipeline.runtime.errors import TroddenError
from pipeline.settings.loading import load_settings

APP = Path(__file__).parents[2] / "dashboard" / "streamlit_app.py"
LOOPBACK = "127.0.0.1"


@click.command()
@options.store
@options.config
@options.port
@options.no_browser
def dashboard(store: str | None, config: Path | None, port: int | None, no_browser: bool) -> None:
    """Open the dashboard, on this machine only."""
    settings = load_settings(config, store=store)
    if config:
        os.environ["TRODDEN_CONFIG"] = str(config.resolve())
    _require_free_port(port)
    _serve(Path(settings.general.store), port, no_browser)


@click.command()
@options.text(
    "--store",
    "DIR",
    "A folder for the demo's own store.",
    type=options.PATH,
    default="trodden-demo-store",
)
@options.port
@options.no_browser
def demo(store: Path, port: int | None, no_browser: bool) -> None:
    """Process a simulated site's logs and open the dashboard."""
    from pipeline.settings.demo import demo_settings

    _require_free_port(port)
    settings = demo_settings(store)
    run_and_summarise(settings.general.logs, settings)
    _serve(store, port, no_browser)


def _require_free_port(port: int | None) -> None:
    import socket

    if port is not None:
        try:
            socket.create_server((LOOPBACK, port)).close()
        except OSError as error:
            cause = os.strerror(error.errno or 0)
            raise TroddenError(f"Cannot use port {port}: {cause}. Choose another --port.") from None


def _serve(store: Path, port: int | None, no_browser: bool) -> None:
    """Run Streamlit on the store, and never return. On POSIX it replaces this process."""
    os.environ["TRODDEN_STORE"] = str(store.resolve())
    # Given as flags, these also override the user's own Streamlit configuration.
    command = [sys.executable, "-m", "streamlit", "run", str(APP), f"--server.address={LOOPBACK}"]
    command += ["--browser.gatherUsageStats=false", "--server.showEmailPrompt=false"]
    if port:
        command.append(f"--server.port={port}")
    if no_browser:
        command.append("--server.headless=true")
    sys.stdout.flush()
    if os.name == "posix":
        os.execv(sys.executable, command)
    import subprocess

    sys.exit(subprocess.call(command))
