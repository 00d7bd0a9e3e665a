"""Starts a dashboard on loopback and a browser to drive it, for the benchmark and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

CHECKOUT = Path(__file__).parents[1]
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
# Without these, Chromium makes network requests of its own.
OFFLINE_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    "--no-first-run",
]
TIMEOUT_SECONDS = 180
# A page is drawn once it has shown no sign of work for this long.
IDLE_MS = 400

WAIT_UNTIL_DRAWN = """
([idle, timeout]) => new Promise((resolve, reject) => {
  const began = performance.now();
  let busyAt = began, changedAt = began;
  const isBusy = () =>
    !document.querySelector('[data-testid=stApp][data-test-script-state=notRunning] .t-title, '
      + '[data-testid=stApp][data-test-script-state=notRunning] .t-notice')
    || document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
    || [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
         .some(chart => !chart.querySelector('.main-svg'));
  // Plotly goes on fading a Sankey in for half a second, which the style sheet overrides.
  const isReal = change => change.type !== 'attributes'
    || change.oldValue !== change.target.getAttribute(change.attributeName)
       && !(change.attributeName === 'style' && change.target.matches('.sankey-link'));
  const changes = new MutationObserver(seen => {
    if (seen.some(isReal)) busyAt = changedAt = performance.now();
  });
  changes.observe(document.querySelector('[data-testid=stMain]') ?? document.body,
                  {childList: true, characterData: true, attributeOldValue: true, subtree: true});
  const look = () => {
    const now = performance.now();
    if (isBusy()) busyAt = now;
    if (now - busyAt < idle && now - began < timeout) return setTimeout(look, 50);
    changes.disconnect();
    if (now - busyAt < idle) reject(new Error('The page never settled'));
    else resolve(performance.timeOrigin + changedAt);
  };
  look();
})
"""


@contextmanager
def served(store: Path) -> Iterator[str]:
    """Run `streamlit run dashboard` on the store, and yield its URL."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "streamlit", "run", "dashboard", f"--server.port={port}"]
    server = subprocess.Popen(
        [*command, "--server.headless=true"],
        cwd=CHECKOUT,
        env=os.environ | {"TRODDEN_STORE": str(store)},
        stdout=subprocess.DEVNULL,
    )
    try:
        _wait_until_listening(server, port)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


def _wait_until_listening(server: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port)).close()
        except OSError:
            time.sleep(0.1)
        else:
            return
    raise RuntimeError("The dashboard did not start.")


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE_FLAGS)


def drawn(page: Page) -> float:
    """Wait until the page is fully drawn, and return the Unix time of its last change."""
    return float(page.evaluate(WAIT_UNTIL_DRAWN, [IDLE_MS, TIMEOUT_SECONDS * 1000])) / 1000
