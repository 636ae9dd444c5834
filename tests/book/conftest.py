import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


def unavailable(config, reason):
    if config.getoption("--require-browser"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser(pytestconfig):
    names = [os.environ.get("MORTLAB_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, filter(None, names))), None)
    if program is None:
        unavailable(pytestconfig, "no Chromium on the path: install it, or set MORTLAB_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def site(pytestconfig):
    """The address of the built site, served on loopback below a path, as on GitHub Pages."""
    build = pytestconfig.rootpath / "_build"
    if not (build / "html/index.html").exists():
        unavailable(pytestconfig, "the site is not built: run `make book`")
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=build))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/html/"
    server.shutdown()
    server.server_close()
