"""Waits for an installed dashboard to serve on a loopback port, then renders its first page."""

import os
import sys
import time
import urllib.request

from streamlit.testing.v1 import AppTest

from pipeline.cli.serving import APP


def wait_until_served(port: str) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        try:
            direct.open(f"http://127.0.0.1:{port}/_stcore/health", timeout=5).close()
            return
        except OSError:
            time.sleep(0.5)
    sys.exit("The dashboard did not start.")


if __name__ == "__main__":
    wait_until_served(sys.argv[1])
    os.environ["TRODDEN_STORE"] = sys.argv[2]
    page = AppTest.from_file(str(APP)).run(timeout=120)
    sys.exit(page.exception[0].message if page.exception else 0)
