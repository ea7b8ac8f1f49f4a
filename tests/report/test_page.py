"""`--html`, as a browser shows it. A script at the end of the page acts, and says what it saw."""

import html
import json
import re
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

from memsat import Verdict
from memsat.cli.group import memsat as command
from memsat.report.page import HtmlPage
from memsat.results.answers import Answer
from memsat.results.verdicts import Result
from tests.support.command_fixtures import in_a_new_folder  # noqa: F401
from tests.support.commands import PUBLICATION, STORE_BUFFERING

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
MARKUP = "</script><img src=x onerror=document.title=1><!-- /*CODE*/"
HELPERS = """
const all = (query) => [...document.querySelectorAll(query)];
const texts = (query) => all(query).map((each) => each.textContent.trim());
const press = (on, key) => on.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
const type = (text) => { filter.value = text; filter.dispatchEvent(new Event("input")); };
const saw = {};
"""


def run(*arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


def seen(script):
    report = 'document.body.textContent = "SAW" + JSON.stringify(saw) + "WAS";'
    page = Path("page.html").read_text() + f"<script>{HELPERS}{script}{report}</script>"
    Path("acted.html").write_text(page)
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={Path.cwd()}/profile"]
    dom = subprocess.run(
        [CHROMIUM, *flags, *offline, "--dump-dom", Path("acted.html").absolute().as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    return json.loads(html.unescape(re.search(r"<body>SAW(.*)WAS", dom)[1]))


@needs_chromium
def test_a_witness_beside_its_source():
    Path("T.java").write_text(PUBLICATION.replace("NAME", "T") + f"// {MARKUP}\n")
    assert run("verify", "T.java", "-m", "sc", "-m", "jmm", "--html", "page.html").exit_code == 1
    saw = seen("""
        saw.listed = texts("#answers option");
        saw.cause = texts(".cause")[0];
        saw.stale = texts("[data-mark=stale].chosen");
        press(all("[data-mark=stale]")[0], "ArrowUp");
        saw.lit = [texts(".event.chosen"), texts(".event.seen"), texts(".source .seen")];
        saw.last = texts(".source div").pop();
        saw.images = all("img").length;
        press(all(".steps button").pop(), "ArrowLeft");
        saw.commits = all("[data-mark='committed now']").length;
        type("hold");
        saw.filtered = texts("h2");
    """)
    assert saw["listed"] == ["✗ T under jmm: violated", "T under sc: holds"]
    assert saw["cause"].startswith("reader reads the old value data=0")
    assert saw["stale"] == ["d: R data=0 sees init"]
    assert saw["lit"] == [["c: R flag=1 sees b"], ["b: W flag=1"], ["flag = 1;"]]
    assert (saw["last"], saw["images"]) == (f"// {MARKUP}", 0)
    assert saw["commits"]
    assert saw["filtered"] == ["T under sc: holds"]


@needs_chromium
@pytest.mark.parametrize("name", ["core", "check"])
def test_each_member_of_a_core_opens_an_execution(name):
    Path("T.java").write_text(STORE_BUFFERING.replace("NAME", "T"))
    assert run(name, "T.java", "-m", "sc", "--html", "page.html").exit_code == 0
    saw = seen("""
        saw.marked = texts(".source .member");
        saw.events = all(".views button").map((each) => (each.click(), all(".event").length));
    """)
    assert {"x = 1;", "y = 1;", "assert r1 == 0;"} <= set(saw["marked"])
    assert set(saw["events"]) == {4}


@needs_chromium
def test_any_of_many_answers_can_be_found():
    page = HtmlPage("page.html")
    for number in range(600):
        result = Result(file="T.java", test=f"T{number}x", model="sc", verdict=Verdict.HOLDS)
        page.watch(Answer(result), None)
    page.write()
    saw = seen('saw.count = texts("#count")[0]; type("t599x SC"); saw.shown = texts("h2");')
    assert saw["count"].startswith("600 of 600")
    assert saw["shown"] == ["T599x under sc: holds"]


@pytest.mark.parametrize("name", ["check", "races", "outcomes", "count", "explore"])
def test_the_page_of_a_folder_stands_alone(name):
    Path("T.java").write_text(STORE_BUFFERING.replace("NAME", "T"))
    Path("Broken.java").write_text("class Broken { @thread static void a() { x = ; } }")
    assert run(name, ".", "-j", "1", "--html", "page.html").exit_code == 2
    page = Path("page.html").read_text()
    answers = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["answers"]
    assert [answer["test"] for answer in answers] == ["Broken", "T"]
    assert not re.search(r"https?:|\b(src|href)=", page)


def test_a_large_run_opens_only_the_cores_that_were_not_expected(monkeypatch):
    monkeypatch.setattr(import_module("memsat.cli.commands.check"), "_MOST_FILES_OPENED", 1)
    for name, verdict in (("A", "allowed"), ("B", "forbidden")):
        text = f"{STORE_BUFFERING.replace('NAME', name)}// expect: sc={verdict}\n"
        Path(f"{name}.java").write_text(text)
    assert run("check", ".", "-j", "1", "--html", "page.html").exit_code == 1
    data = re.search(r'application/json">(.*?)</script>', Path("page.html").read_text())[1]
    views = [json.loads(each["details"])["views"] for each in json.loads(data)["answers"]]
    assert [{bool(view["runs"]) for view in each} for each in views] == [{True}, {False}]


@pytest.mark.parametrize("path", ["T.java", "no/page.html"])
def test_a_bad_name_is_refused_before_any_work(path):
    Path("T.java").write_text(text := STORE_BUFFERING.replace("NAME", "T"))
    done = run("check", "T.java", "--html", path)
    assert (done.exit_code, done.stdout, Path("T.java").read_text()) == (2, "", text)
