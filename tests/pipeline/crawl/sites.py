"""Small sites as files, and real servers for them on loopback."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.pipeline.ingest.servers import Server

NGINX_TYPES = "types { text/html html shtml; text/xml xml; text/plain txt; }"


def page(title, *links, text="", head=""):
    anchors = "".join(f'<li><a href="{link}">{link}</a></li>' for link in links)
    return f"<title>{title} | Shop</title>{head}<h1>{title}</h1><p>{text}</p><ul>{anchors}</ul>"


def sitemap(*urls):
    return f"<urlset>{''.join(f'<url><loc>{url}</loc></url>' for url in urls)}</urlset>"


def write_site(files, root="site"):
    """Write each address's content. One that ends with a slash gets an index.html."""
    for address, content in files.items():
        file = Path(root, (address + "index.html" * address.endswith("/")).lstrip("/"))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(root).resolve()


@contextmanager
def nginx(root, rules=""):
    """Serve a folder. Yields the server, with its `url`."""
    folder = Path(f"nginx-{len(list(Path().glob('nginx-*')))}").resolve()
    server = Server("nginx", folder, root, NGINX_TYPES, rules)
    server.url = f"http://127.0.0.1:{server.port}"
    with server.running():
        yield server


def requests_to(server):
    """The method, address and status of each request in nginx's log."""
    lines = server.log.read_text().splitlines()
    return [(words[5][1:], words[6], int(words[8])) for words in map(str.split, lines)]


@contextmanager
def application(answer):
    """Serve `answer(path)`, which gives a status, headers and a body. Yields the server."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            status, headers, body = answer(self.path)
            self.send_response(status)
            for name, value in ({"Content-Type": "text/html"} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def crawl(trodden, url, *flags, code=0):
    """Crawl without a delay, and return the stored pages by address."""
    trodden("crawl", url, "--delay", 0, *flags, code=code)
    return {row["address"]: row for row in trodden.export("crawl")}
