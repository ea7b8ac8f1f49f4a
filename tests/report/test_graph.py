import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import memsat
from memsat import SourceError
from memsat.report.graph import write_graph
from tests.report.samples import EXAMPLES, NOT_MARKUP, ODD, classic, many_threads

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")


@pytest.fixture(scope="module")
def witness():
    return memsat.check(classic("StoreBuffering"), "tso").witness


def laid_out(witness, folder):
    """The nodes and edges as Graphviz reads them. It must have nothing to warn of."""
    write_graph(witness, folder / "w.dot", "title")
    done = subprocess.run(["dot", "-Tjson0", folder / "w.dot"], capture_output=True, check=True)
    assert not done.stderr
    graph = json.loads(done.stdout)
    return {node["_gvid"]: node for node in graph["objects"] if "pos" in node}, graph["edges"]


@needs_graphviz
def test_threads_are_columns_in_order_and_edges_have_their_colours(tmp_path):
    nodes, edges = laid_out(memsat.check(many_threads(12), "tso").witness, tmp_path)

    def place(action):
        (node,) = (node for node in nodes.values() if node["label"].startswith(action))
        return tuple(map(float, node["pos"].split(",")))

    writes, reads = ([place(f"{kind} x{n}=") for n in range(12)] for kind in "WR")
    assert writes == sorted(writes)
    assert all(w[0] == r[0] and w[1] > r[1] for w, r in zip(writes, reads[1:], strict=False))
    drawn = [
        (nodes[e["tail"]]["label"][0], nodes[e["head"]]["label"][0], e["color"]) for e in edges
    ]
    assert sorted(drawn) == [("R", "W", "#cc79a7")] * 12 + [("W", "R", "#666666")] * 12


@needs_graphviz
def test_each_speculation_marks_what_it_commits(tmp_path):
    witness = memsat.check(EXAMPLES / "causality/Causality17.java", "jmm").witness
    nodes, _ = laid_out(witness, tmp_path)
    marked = {node["name"] for node in nodes.values() if node["fillcolor"] == "#ffd966"}
    steps = enumerate(witness.speculations, 1)
    assert marked == {f"s{number}_{event}" for number, step in steps for event in step.commits}
    assert len(marked) >= 3


@needs_graphviz
def test_names_stay_text(tmp_path):
    witness = memsat.check(memsat.parse(ODD), "hb").witness
    write_graph(witness, tmp_path / "-o x.SVG", f"{NOT_MARKUP}\udcff\n")
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "-o x.SVG").getroot().itertext()}
    assert {NOT_MARKUP + r"\udcff\n", f'print "{NOT_MARKUP}"', "读者", "lock m", "sw"} <= texts


@needs_graphviz
def test_a_failure_is_drawn_as_png(tmp_path):
    write_graph(memsat.verify(classic("Peterson"), "tso").witness, tmp_path / "w.png", "")
    assert (tmp_path / "w.png").read_bytes().startswith(b"\x89PNG")


def test_dot_needs_no_graphviz(witness, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    write_graph(witness, tmp_path / "w.dot", "title")
    assert (tmp_path / "w.dot").read_text().startswith("digraph")
    with pytest.raises(SourceError, match="needs Graphviz") as raised:
        write_graph(witness, tmp_path / "w.svg", "title")
    assert "install graphviz" in raised.value.hint


def test_a_failing_graphviz_leaves_the_old_picture(witness, tmp_path, monkeypatch):
    (tmp_path / "dot").write_text("#!/bin/sh\necho no fonts >&2\nexit 1\n")
    (tmp_path / "dot").chmod(0o755)
    (tmp_path / "w.svg").write_text("old")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SourceError, match="Graphviz failed: no fonts"):
        write_graph(witness, tmp_path / "w.svg", "title")
    assert (tmp_path / "w.svg").read_text() == "old"


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("w.txt", "what kind"),
        ("none/w.dot", "no folder"),
        ("folder.dot", "it is a folder"),
        ("w" * 300 + ".dot", "too long"),
    ],
    ids=["suffix", "parent", "folder", "length"],
)
def test_a_bad_path_is_an_error(witness, tmp_path, name, reason):
    (tmp_path / "folder.dot").mkdir()
    with pytest.raises(SourceError, match=reason):
        write_graph(witness, tmp_path / name, "title")
