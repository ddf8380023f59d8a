"""Every `console` block of the README and the manual prints what it shows."""
import os
import pty
import re
import subprocess

import pytest

from harness import BUILD, PATIENCE, ROOT

PAGES = [page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
         if "```console" in page.read_text()]


def examples(page):
    """(command, output) for each line that starts with a prompt."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.M | re.S):
        for example in re.split(r"^\$ ", block, flags=re.M)[1:]:
            yield tuple(example.split("\n", 1))


def prose_of(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.M | re.S)


def on_a_terminal(command, folder):
    controller, terminal = pty.openpty()
    environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    with subprocess.Popen(["bash", "-o", "pipefail", "-c", command], cwd=folder, env=environment,
                          stdin=subprocess.DEVNULL, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with open(controller, "rb", buffering=0) as screen:
            try:
                while part := screen.read(4096):
                    shown += part
            except OSError:  # how a terminal says that its last writer has gone
                pass
        assert process.wait(PATIENCE) == 0, shown
    # A progress bar, which only a busy machine gets to show, wipes itself.
    return re.sub(r"\r[^\r\n]*\x1b\[K", "", shown.decode()).replace("\r\n", "\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    (tmp_path / "scripts").mkdir()
    # scripts/run would turn another kind of build into a release.
    run = ROOT / "scripts" / "run" if BUILD == ROOT / "build" else BUILD / "crop"
    (tmp_path / "scripts" / "run").symlink_to(run)
    variables = ""
    for command, output in examples(page):
        assert on_a_terminal(variables + command, tmp_path) == output, command
        if re.fullmatch(r"\w+='.*'", command):
            variables += command + "; "


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_links_lead_somewhere():
    links = [(page, page.parent / (target or page.name), anchor)
             for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
             for target, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", prose_of(page))]
    assert len(links) > 10
    assert [(page.name, target.name, anchor) for page, target, anchor in links
            if not target.exists() or (anchor and anchor not in anchors_of(target))] == []
