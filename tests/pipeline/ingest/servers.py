"""Real web servers on loopback ports, each with all its files in one folder."""

import http.client
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.command import BROWSER

APACHE_MODULES = Path("/usr/lib/apache2/modules")
NGINX = """
daemon off; master_process off; pid {folder}/pid; error_log {folder}/errors;
events {{}}
http {{
    client_body_temp_path {folder}/t; proxy_temp_path {folder}/t; fastcgi_temp_path {folder}/t;
    uwsgi_temp_path {folder}/t; scgi_temp_path {folder}/t;
    access_log {log} combined;
    {nginx_extras}
    server {{ listen 127.0.0.1:{port}; root {site}; {rules} }}
}}
"""
APACHE = r"""
LoadModule mpm_prefork_module {modules}/mod_mpm_prefork.so
LoadModule authz_core_module {modules}/mod_authz_core.so
LoadModule dir_module {modules}/mod_dir.so
LoadModule rewrite_module {modules}/mod_rewrite.so
ServerName example.org
Listen 127.0.0.1:{port}
PidFile {folder}/pid
ErrorLog {folder}/errors
DocumentRoot {site}
{rules}
CustomLog {log} "%v:%p %h %l %u %t \"%r\" %>s %O \"%{{Referer}}i\" \"%{{User-Agent}}i\""
"""
CADDY = """
{{
    admin off
    auto_https off
}}
http://:{port} {{
    bind 127.0.0.1
    root * {site}
    file_server
    {rules}
    log {{
        output file {log} {{
            roll_disabled
        }}
    }}
}}
"""
SERVERS = {
    "nginx": (NGINX, "-p {folder} -e {folder}/errors -c {folder}/config"),
    "apache2": (APACHE, "-d {folder} -f {folder}/config -DFOREGROUND"),
    "caddy": (CADDY, "run --adapter caddyfile --config {folder}/config"),
}


def program(name):
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if not found or (name == "apache2" and not APACHE_MODULES.is_dir()):
        pytest.skip(f"{name} is not installed as Debian packages it (apt-get install {name})")
    return found


def wait_until(condition, what):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)


class Server:
    def __init__(self, name, folder, site, nginx_extras="", rules=""):
        self.name, self.folder, self.log = name, folder, folder / "logs/access.log"
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        template, arguments = SERVERS[name]
        places = {"folder": folder, "site": site, "log": self.log, "port": self.port}
        self.command = [program(name), *(word.format(**places) for word in arguments.split())]
        self.log.parent.mkdir(parents=True)
        config = template.format(
            modules=APACHE_MODULES, nginx_extras=nginx_extras, rules=rules, **places
        )
        (folder / "config").write_text(config)

    @contextmanager
    def running(self):
        homes = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(self.folder))
        # A session of its own, because Apache signals its whole process group when it stops.
        with subprocess.Popen(
            self.command, env=os.environ | homes, start_new_session=True
        ) as child:
            try:
                wait_until(lambda: child.poll() is not None or self._is_listening(), self.name)
                assert child.poll() is None, f"{self.name} did not start"
                yield
            finally:
                child.terminate()

    def _is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def get(self, visitor, path, written_to, agent=BROWSER):
        """Returns once the request is in the log, so that the order of lines is certain."""
        before = written_to.read_bytes().count(b"\n")
        source = (f"127.0.0.{visitor}", 0)
        connection = http.client.HTTPConnection("127.0.0.1", self.port, 60, source)
        connection.request("GET", path, headers={"User-Agent": agent, "Host": "example.org"})
        connection.getresponse().read()
        connection.close()
        wait_until(lambda: written_to.read_bytes().count(b"\n") > before, "the log line")

    def rotate(self, mode):
        rules = self.folder / "rotation"
        rules.write_text(f"{self.log} {{\n rotate 9\n compress\n delaycompress\n {mode}\n}}\n")
        rules.chmod(0o644)
        state = self.folder / "rotated"
        subprocess.run([program("logrotate"), "-f", "-s", state, rules], check=True, timeout=60)
