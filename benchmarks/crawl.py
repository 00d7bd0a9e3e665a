"""`python -m benchmarks.crawl`: how long a crawl of the Python docs takes, and a second one."""

import subprocess
import sys
import tempfile
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

DOCS = Path("/usr/share/doc/python3.11/html")


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *arguments: object) -> None:
        """A line for each request would drown the results."""


def main() -> None:
    if not DOCS.is_dir():
        sys.exit(f"There is no {DOCS}: apt-get install python3.11-doc")
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=str(DOCS)))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as store:
        command = [sys.executable, "-m", "pipeline", "crawl", "--delay", "0", "--store", store]
        for name in ("First crawl", "Again, with conditional requests"):
            start = time.perf_counter()
            subprocess.run([*command, f"http://127.0.0.1:{server.server_port}/"], check=True)
            print(f"{name}: {time.perf_counter() - start:.1f} s\n")


if __name__ == "__main__":
    main()
