import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from refresh import ROOT
from repository import public_address, repository_address


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("git@github.com:owner/name.git", "https://github.com/owner/name"),
        ("https://user:secret@github.com/owner/name.git\n", "https://github.com/owner/name"),
        ("ssh://git@gitlab.com:22/owner/na.me/", "https://gitlab.com/owner/na.me"),
        ("/home/reader/book", ""),
        ("https://git.example/owner/name", ""),
        ("", ""),
    ],
)
def test_remotes_become_public_addresses(remote, address):
    assert public_address(remote) == address


@pytest.fixture
def checkout(tmp_path):
    """The book's configuration with no address set, and a remote."""
    config = re.sub(r'url: ".*"', 'url: ""', (ROOT / "_config.yml").read_text())
    (tmp_path / "_config.yml").write_text(config)
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    remote = ["git", "remote", "add", "origin", "git@github.com:owner/name.git"]
    subprocess.run(remote, cwd=tmp_path, check=True)
    return tmp_path


def test_the_setting_wins_over_the_remote(checkout):
    config = checkout / "_config.yml"
    config.write_text(config.read_text().replace('url: ""', "url: https://github.com/a/b"))
    assert repository_address(checkout) == "https://github.com/a/b"
    config.write_text(config.read_text().replace("https://github.com/a/b", "a/b"))
    with pytest.raises(ValueError, match=r"repository\.url"):
        repository_address(checkout)


def test_a_remote_gives_launch_buttons(checkout):
    for folder in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / folder, checkout / folder)
    (checkout / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
    page = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# A\n{binder}`b`")])
    page.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(page, checkout / "book/page.ipynb")
    build = "from jupyter_book.cli.main import main; main()"
    subprocess.run([sys.executable, "-c", build, "build", "-q", "-W", checkout], check=True)
    html = (checkout / "_build/html/book/page.html").read_text(encoding="utf-8")
    assert "mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/book/page.ipynb" in html
    assert "mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/book/assignments/b.ipynb" in html
    assert "colab.research.google.com/github/owner/name/blob/main/book/page.ipynb" in html
