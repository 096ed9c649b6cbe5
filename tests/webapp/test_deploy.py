"""deploy/nginx.conf, with only its ports and paths changed, in front of a real site."""

import http.client
import re
import ssl
import subprocess
from contextlib import closing
from http.cookies import SimpleCookie
from urllib.parse import urlencode

from tests import needs
from tests.support.server import Site, free_port
from tests.support.services import Service
from webapp.accounts.forms import GUESSES

TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


class Nginx(Service):
    def __init__(self):
        self.program = needs.program("nginx", "/usr/sbin/nginx")
        super().__init__()
        self.plain_port = free_port()
        self.url = f"https://localhost:{self.port}"
        request = (
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost "
            "-addext subjectAltName=DNS:localhost -keyout privkey.pem -out fullchain.pem"
        )
        command = [needs.program("openssl"), *request.split()]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)
        self.cookies = SimpleCookie()

    def configure(self, site):
        text = (needs.CHECKOUT / "deploy/nginx.conf").read_text()
        for pattern, local in {
            r" *listen \[::\].*\n": "",
            "listen 80": f"listen 127.0.0.1:{self.plain_port}",
            "listen 443": f"listen 127.0.0.1:{self.port}",
            ":8000": f":{site.port}",
            "/etc/letsencrypt/live/listen.example.org|/var/log/nginx": str(self.folder),
            "listen.example.org": "localhost",
        }.items():
            text = re.sub(pattern, local, text)
        paths = "".join(f"{name}_temp_path {name};\n" for name in TEMPORARY)
        (self.folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid pid; events {{}}\nhttp {{\n{paths}{text}}}"
        )
        return self

    def command(self):
        return [self.program, "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]

    def request(self, path, form=None, source="127.0.0.1", **headers):
        trust = ssl.create_default_context(cafile=self.folder / "fullchain.pem")
        headers["Cookie"] = "; ".join(f"{name}={one.value}" for name, one in self.cookies.items())
        if form is not None:
            form = urlencode(form | {"csrfmiddlewaretoken": self.cookies["csrftoken"].value})
            headers |= {"Content-Type": "application/x-www-form-urlencoded", "Origin": self.url}
        connection = http.client.HTTPSConnection(
            "localhost", self.port, context=trust, source_address=(source, 0)
        )
        with closing(connection):
            connection.request("GET" if form is None else "POST", path, form, headers)
            response = connection.getresponse()
            response.read()
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return response


def test_site_works_over_https_behind_nginx(tmp_path):
    proxy = Nginx()
    with Site(tmp_path, VOXJURY_URL=proxy.url) as site, proxy.configure(site):
        site.start(workers=0)
        with closing(http.client.HTTPConnection("localhost", proxy.plain_port)) as plain:
            plain.request("GET", "/studies/")
            assert plain.getresponse().headers["Location"] == "https://localhost/studies/"
        assert proxy.request("/static/css/site.css").status == 200
        page = proxy.request("/accounts/sign-in/")
        assert page.status == 200
        assert "max-age" in page.headers["Strict-Transport-Security"]

        # Throttling goes by the address that nginx saw, whatever the client claims.
        site.python(
            "from webapp.accounts.forms import GUESSES; "
            f"GUESSES.spend('127.0.0.2 owner', {GUESSES.count})"
        )
        guess, claim = {"username": "owner", "password": "wrong"}, {"X-Forwarded-For": "192.0.2.1"}
        assert proxy.request("/accounts/sign-in/", guess, "127.0.0.2", **claim).status == 429
        assert proxy.request("/accounts/sign-in/", guess, "127.0.0.3").status == 200

        huge = {"Content-Length": str(2**30)}  # never sent, so refused unread
        assert proxy.request("/studies/import/", {}, **huge).status == 401
        assert proxy.request("/studies/").headers["Location"].startswith("/accounts/sign-in/")

        link = re.search(rf"Sign in: +{proxy.url}(\S+)", site.log)[1]
        assert proxy.request(link).headers["Location"] == "/studies/"
        assert proxy.cookies["sessionid"]["secure"]
        assert proxy.request("/accounts/", {"email": "me@example.org"}).status == 302
        large = proxy.request("/studies/new/", {"title": "x" * 6 * 2**20})
        assert (large.status, large.headers["Content-Type"]) == (400, "application/json")  # ours
        logs = "".join(path.read_text() for path in proxy.folder.glob("*log"))
        assert link not in logs
