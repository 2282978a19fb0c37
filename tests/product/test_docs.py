"""The docs say what the code does, and their examples run."""

import inspect
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from flowshop import api
from flowshop.protocols.roles.state_charts import JOB, MACHINE
from tests.support import ROOT
from tests.support.commands import Processes, in_process

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PYTHON_PAGE = (ROOT / "docs" / "python.md").read_text()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run_python(page):
    assert blocks(page, "python")
    for program in blocks(page, "python"):
        done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("page", ["README.md", "docs/planners-guide.md", "docs/live.md"])
def test_a_guides_commands_work_in_order(scratch, page):
    """What `make` and `docker` do is run by CI itself, and by the Compose test."""
    lines = [shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines()]
    assert lines
    with Processes(scratch) as processes:
        for program, *arguments in lines:
            if program == "make":
                subprocess.run(["make", "--dry-run", *arguments], cwd=ROOT, capture_output=True, check=True)
            elif program == "flowshop" and arguments[0] == "serve":
                processes.serve(*arguments)
            elif program != "docker":
                assert program == "flowshop"
                in_process(*arguments)
        if page == "docs/live.md":
            run_python("docs/durability.md")
            assert api.status("backup")["events"] == api.status("shop")["events"] != []


@pytest.mark.parametrize("page", ["python", "agents", "strategies", "experiments"])
def test_a_pages_programs_run(scratch, page):
    run_python(f"docs/{page}.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = page.read_text()
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
    folders = "|".join(each.name for each in ROOT.iterdir() if each.is_dir() and each.name.isalpha())
    assert [path for path in re.findall(rf"`((?:{folders})/[\w./-]*)`", text) if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


def test_the_state_charts_are_those_that_the_roles_obey():
    drawn = [re.findall(r"(\w+) --> (\w+): (.*)", block) for block in blocks("docs/protocol.md", "mermaid")]
    assert drawn == [[(state, to, trigger) for (state, trigger), to in chart.items()] for chart in (JOB, MACHINE)]


def test_the_python_page_lists_exactly_what_is_public():
    first_cells = re.findall(r"^\| (`.*?) \|", PYTHON_PAGE, re.MULTILINE)
    assert sorted(re.findall(r"`(\w+)`", " ".join(first_cells))) == sorted(api.__all__)


@pytest.mark.parametrize("name", [name for name in api.__all__ if name.islower()])
def test_the_python_page_lists_a_functions_arguments(name):
    cell = re.search(rf"^\| `{name}` \| (.*?) \|", PYTHON_PAGE, re.MULTILINE)[1]
    listed = [re.findall(r"`([a-z_]+)`", part) for part in cell.partition(";")[::2]]
    parameters = inspect.signature(getattr(api, name)).parameters.values()
    assert listed == [[it.name for it in parameters if (it.kind is it.KEYWORD_ONLY) == named] for named in (0, 1)]
