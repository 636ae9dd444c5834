import hashlib
import os
import signal
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import mortlab as ml
from mortlab.cli import main
from mortlab.data import sources

CONTENT = b"made-up table\n" * 20_000


@pytest.fixture
def download(cache, monkeypatch):
    """Run `mortlab data download` against a loopback server with a given fault."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            self.send_response(404 if server.fault == "absent" else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            body = CONTENT.upper() if server.fault == "corrupt" else CONTENT
            if server.fault not in ("dropped", signal.SIGINT, signal.SIGTERM):
                self.wfile.write(body)
                return
            self.wfile.write(body[:150_000])
            if server.fault != "dropped":
                os.kill(os.getpid(), server.fault)

        def log_message(self, *args):
            pass

    def run(*args, fault=None):
        server.fault = fault
        return main(
            ["data", "download", *args, "--mirror", f"http://127.0.0.1:{server.server_port}"]
        )

    file = sources.KnownFile("pwt/table.txt", "a/b/c 1.txt", hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setattr(sources, "catalogue", lambda: (file,))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.requests = run.requests = []
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    # A test run started in the background inherits an ignored Ctrl-C.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield run
    signal.signal(signal.SIGINT, previous)
    server.shutdown()
    server.server_close()


def test_a_download_shows_progress_and_happens_once(download, capsys):
    assert download() == 0
    assert "100%" in capsys.readouterr().err
    assert ml.source_path("pwt/table.txt").read_bytes() == CONTENT
    assert download("pwt") == 0
    assert download.requests == ["/a/b/c%201.txt"]


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        ("corrupt", 1, "does not match its checksum"),
        ("dropped", 1, "could not download"),
        ("absent", 1, "404"),
        *[(s, 130, "interrupted") for s in (signal.SIGINT, signal.SIGTERM) if os.name == "posix"],
    ],
)
def test_a_failed_download_leaves_nothing(download, cache, capsys, fault, status, message):
    assert download(fault=fault) == status
    assert message in capsys.readouterr().err
    assert list(cache.iterdir()) == []


def test_a_changed_file_is_reported_and_replaced_only_on_request(download, cache, capsys):
    download()
    (cache / "pwt/table.txt").write_text("edited")
    assert main(["data"]) == 0
    assert "pwt/table.txt does not match its checksum" in capsys.readouterr().out
    assert download() == 1
    assert download("--replace", fault="corrupt") == 1
    assert (cache / "pwt/table.txt").read_text() == "edited"
    assert download("--replace") == 0
    assert (cache / "pwt/table.txt").read_bytes() == CONTENT


def test_only_openly_licensed_sources_are_downloaded(download, capsys):
    assert download("hmd") == 1
    assert "'wpp2024', 'pwt', 'wdi'" in capsys.readouterr().err
    assert download.requests == []


def test_status_of_an_empty_cache_says_what_to_do(cache, capsys):
    assert main(["data", "status"]) == 0
    assert "mortlab data download wdi" in capsys.readouterr().out
    assert not cache.exists()


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("hmd/SWE/Mx_1x1.txt", "mortlab data add"), ("pwt/pwt10.0.rda", "mortlab data download pwt")],
)
def test_a_missing_source_names_the_remedy(cache, name, remedy):
    with pytest.raises(ml.MissingSourceError, match=remedy):
        ml.source_path(name)


def test_the_catalogue_matches_the_real_files(source):
    for file in sources.catalogue():
        source(file.name)
        assert sources.state(file) == "present", file.name
