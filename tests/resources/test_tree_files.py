"""Fault trees as files, and the `tree` command."""

import csv
import json
import math
import subprocess
import sys

import pytest
from click.testing import CliRunner

from fleetlife.trees import diagrams
from fleetlife.trees.event_laws import Constant, Exponential, Weibull
from pipelines.cli import main
from resources.errors import SettingsError
from resources.tree_files import psa_elements
from resources.tree_files.loading import load_systems, read_tree
from tests.support.fleets import write

A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")
TIME = "<system-mission-time/>"


def fleetlife(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def event(name, expression=""):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>'


def call(tag, *arguments):
    inner = "".join(argument if isinstance(argument, str) else f'<float value="{argument}"/>' for argument in arguments)
    return f"<{tag}>{inner}</{tag}>"


def chance(name, value):
    return event(name, f'<float value="{value}"/>')


def xml(folder, *lines, name="tree.xml"):
    """The first of `lines` is line 2."""
    return write(folder, name, '<opsa-mef><define-fault-tree name="T">', *lines, "</define-fault-tree></opsa-mef>")


def solved(tree, hours=8760):
    return tree.probability({name: law.probability(hours) for name, law in tree.laws.items()})


ABC = chance("a", 0.1) + chance("b", 0.2) + chance("c", 0.3)
TOP = gate("top", A)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A, 0.1),
        (call("and", A, B, A), 0.02),
        (call("or", '<event name="a"/>', '<event name="b" type="basic-event"/>'), 0.28),
        (f'<atleast min="2">{A}{B}{C}</atleast>', 0.098),
        (f'<cardinality min="1" max="2">{A}{B}{C}</cardinality>', 1 - 0.504 - 0.006),
        (f'<cardinality min="0" max="0">{A}{B}{C}</cardinality>', 0.504),
        (call("and", A, call("not", call("or", B, C))), 0.056),
        (call("xor", A, B), 0.26),
        (call("iff", A, B), 0.74),
        (call("nand", A, B), 0.98),
        (call("nor", A, B), 0.72),
        (call("imply", A, B), 0.92),
        (call("and", A, '<house-event name="on"/>'), 0.1),
        (call("and", A, '<event name="off"/>'), 0),
        (call("or", A, '<constant value="true"/>'), 1),
        (f'<label>Loss <b>now</b></label><attributes><attribute name="x" value="y"/></attributes>{B}', 0.2),
    ],
)
def test_formulas(tmp_path, formula, expected):
    houses = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    tree = read_tree(xml(tmp_path, gate("top", formula), ABC, houses, '<define-house-event name="off"/>'))
    assert solved(tree) == pytest.approx(expected)
    assert set(tree.events) <= set("abc")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (call("exponential", '<parameter name="rate"/>', TIME), 1 - math.exp(-0.2)),
        (call("exponential", 1e-3, 10), 1 - math.exp(-0.01)),
        (call("Weibull", 400, 2, 20, TIME), 1 - math.exp(-0.04)),
        (call("sub", 1, call("exp", call("neg", call("mul", '<parameter name="rate"/>', TIME)))), 1 - math.exp(-0.2)),
        (call("ite", call("lt", TIME, 50), 0.1, call("div", 1, 2, '<int value="2"/>')), 0.25),
        (call("uniform-deviate", 0.1, 0.3), 0.2),
        (call("lognormal-deviate", 0.01, 3, 0.95), 0.01),
        (call("lognormal-deviate", -5, 2), math.exp(-3)),
        (call("beta-deviate", 1, 3), 0.25),
        (call("histogram", 0, call("bin", 0.2, 3), call("bin", 0.4, 1)), 0.15),
    ],
)
def test_expressions(tmp_path, expression, expected):
    rate = f'<define-parameter name="rate" unit="hours-1">{call("mul", 2, 1e-3)}</define-parameter>'
    assert solved(read_tree(xml(tmp_path, TOP, event("a", expression), rate)), 100) == pytest.approx(expected)


def test_private_names_belong_to_their_component(tmp_path):
    sides = [
        f'<define-component name="{name}" role="private">{gate("lost", call("or", A, B))}{chance("a", value)}'
        "</define-component>"
        for name, value in (("left", 0.1), ("right", 0.3))
    ]
    top = gate("top", call("and", '<gate name="left.lost"/>', '<gate name="T.right.lost"/>'))
    tree = read_tree(xml(tmp_path, top, *sides, chance("b", 0.5)))
    assert set(tree.events) == {"T.left.a", "T.right.a", "b"}
    assert solved(tree) == pytest.approx(0.5 + 0.5 * 0.03)


def test_chains_deeper_than_pythons_stack(tmp_path):
    depth, kinds = 1500, ("or", "and")
    gates = [gate(f"g{n}", call(kinds[n % 2], f'<gate name="g{n + 1}"/><event name="e{n}"/>')) for n in range(depth)]
    events = [event(f"e{n}", '<parameter name="p0"/>') for n in range(depth)]
    chain = [f'<define-parameter name="p{n}"><parameter name="p{n + 1}"/></define-parameter>' for n in range(depth)]
    last = f'<define-parameter name="p{depth}"><float value="0.5"/></define-parameter>'
    tree = read_tree(xml(tmp_path, *gates, gate(f"g{depth}", '<event name="e0"/>'), *events, *chain, last))
    assert solved(tree) == pytest.approx(2 / 3)
    assert tree.count_cut_sets() == depth // 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('<define-CCF-group name="pumps" model="MGL"/>', "<define-CCF-group> is not supported"),
        ('<define-substitution name="s"/>', "<define-substitution> is not supported"),
        ('<define-event-tree name="s"/>', "<define-event-tree> is not supported"),
        ('<include file="other.xml"/>', "<include> is not supported"),
        (event("x", call("weibull", 1, 2, 0, TIME)), "<weibull> is not supported; did you mean 'Weibull'?"),
        (event("x", call("periodic-test", *[1] * 11)), "<periodic-test> with 11 arguments is not supported"),
        (event("x", '<system-mission-time unit="years"/>'), "the unit 'years' is not supported"),
        (gate("g", f'<or min="2">{A}</or>'), "the attribute 'min' of <or> is not supported"),
        (gate("g", '<gate name="topp"/>'), "gate 'topp' is not defined; did you mean 'top'?"),
        (gate("g", '<basic-event name="z"/>'), "basic event 'z' is not defined. For a register position"),
        (event("x", '<parameter name="z"/>'), "parameter 'z' is not defined"),
        (gate("g", '<gate name="a"/>'), "'a' is a basic-event, not a gate"),
        (gate("g", '<gate name="h"/>') + gate("h", '<gate name="g"/>'), "the gates form a cycle: g -> h -> g"),
        ('<define-parameter name="p"><parameter name="p"/></define-parameter>', "the parameters form a cycle"),
        (gate("a", B), "'a' is defined twice; see also"),
        (gate("g", B), "there are 2 top gates, 'top', 'g'; choose one with --top"),
        (chance("x", 1.5), "the probability of 'x' is 1.5, which is outside 0..1"),
        (event("x", call("mul", 0.01, TIME)), "the probability of 'x' is 87.6 at 8760 hours"),
        (chance("x", "0,1"), "the value is '0,1', not a number"),
        (chance("x", "nan"), "the value is 'nan', not a number"),
        (event("x", "0.1"), "<define-basic-event> holds the text '0.1'"),
        (event("x", call("exponential", -1, TIME)), "the rate of <exponential> cannot be -1"),
        (event("x", call("div", 1, 0)), "<div> of 1, 0 is undefined"),
        (event("x", A), "<basic-event> cannot stand in an expression"),
        (event("x", call("histogram", 0, 1)), "<histogram> takes a lower bound"),
        (gate("g", TIME), "<system-mission-time> cannot stand in a gate's formula"),
        (gate("g", f'<gate name="top">{A}</gate>'), "<basic-event> cannot stand inside <gate>"),
        (A, "<basic-event> cannot stand inside <define-fault-tree>"),
        (gate("g", ""), "gate 'g' is empty"),
        (gate("g", A + B), "'g' has more than one formula"),
        (gate("g", call("not", A, B)), "<not> has 2 inputs, but takes 1"),
        (gate("g", call("atleast", A, B)), '<atleast> needs min="..."'),
        (gate("g", f'<atleast min="3">{A}{B}</atleast>'), "min is 3, but <atleast> has 2 inputs"),
        (gate("g", f'<atleast min="x">{A}{B}</atleast>'), "min is 'x', not a whole number"),
        (gate("g", f'<atleast min="2">{A}{A}</atleast>'), "<atleast> names 'a' twice"),
        (gate("g", f'<cardinality min="2" max="1">{A}{B}</cardinality>'), "max is 1, which is less than min"),
        (gate("g", '<constant value="yes"/>'), "the value is 'yes', not 'true' or 'false'"),
        (f'<define-house-event name="h">{TIME}</define-house-event>', "a house event holds"),
        ('<define-basic-event name="x" role="secret"/>', "the role is 'secret'"),
        (gate("g", "<or>"), "not well-formed XML: mismatched tag"),
        pytest.param(gate("g", "<not>" * 300 + A + "</not>" * 300), "elements are nested over 200 deep", id="nesting"),
    ],
)
def test_bad_xml_names_the_file_the_line_and_the_cause(tmp_path, line, message):
    with pytest.raises(SettingsError) as error:
        read_tree(xml(tmp_path, TOP + ABC, line))
    assert f"tree.xml, line 3: {message}" in str(error.value)


def test_nesting_up_to_the_limit_is_read(tmp_path):
    law = event("a", "<abs>" * 196 + '<float value="0.1"/>' + "</abs>" * 196)
    assert solved(read_tree(xml(tmp_path, gate("g", "<not>" * 196 + A + "</not>" * 196), law))) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY x "y">]><opsa-mef>&x;</opsa-mef>', "line 1: XML entities are not allowed"),
        ('<!DOCTYPE a [<!ENTITY x SYSTEM "tree.xml">]><opsa-mef>&x;</opsa-mef>', "entities are not allowed"),
        ("<html/>", "not an Open-PSA file"),
        ("<opsa-mef/>", "no gate is defined"),
        ("", "not well-formed"),
        pytest.param(" " * (1 << 20), "larger than 1 MB", id="large"),
    ],
)
def test_files_that_hold_no_tree(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(psa_elements, "MOST_BYTES", 1 << 20)
    with pytest.raises(SettingsError, match=message):
        read_tree(write(tmp_path, "tree.xml", text))


@pytest.mark.parametrize(
    ("encoding", "declared", "name"),
    [("utf-8-sig", "UTF-8", "é"), ("utf-16", "UTF-8", "é"), ("cp1252", "UTF-8", "é"), ("cp1251", "cp1251", "Насос")],
)
def test_xml_saved_by_notepad(tmp_path, encoding, declared, name):
    path = xml(tmp_path, gate("top", f'<event name="{name}"/>'), chance(name, 0.5))
    text = f'<?xml version="1.0" encoding="{declared}"?>\n<!DOCTYPE opsa-mef>\n' + path.read_text(encoding="utf-8")
    path.write_text(text, encoding=encoding, newline="\r\n")
    assert read_tree(path).laws == {name: Constant(0.5)}


def toml(folder, *lines, name="tree.toml"):
    return write(folder, name, 'top = "t"', *lines)


def test_toml_has_negation_house_events_and_laws(tmp_path):
    gates = ['t = { all = ["x", "n", "on"] }', 'x = { xor = ["a", "b"] }', 'n = { not = "c" }', "on.constant = true"]
    laws = ["a = { probability = 0.1 }", "b = { rate_per_hour = 1e-3 }", "c = { shape = 2, scale_hours = 500 }"]
    tree = read_tree(toml(tmp_path, "[gates]", *gates, "[events]", *laws))
    assert tree.laws == {"A": Constant(0.1), "B": Exponential(1e-3), "C": Weibull(2, 500)}
    assert tree.probability({"A": 0.1, "B": 0.2, "C": 0.3}) == pytest.approx(0.26 * 0.7)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("events.pump = { probability = 2 }", "less than or equal to 1"),
        ("events.pump = { shape = 2 }", "a law is"),
        ("events.pump = { rate_per_hr = 2 }", "did you mean rate_per_hour"),
        ("events.pmup = { probability = 0.1 }", "event 'pmup' does not lead to the top event; did you mean 'PUMP'"),
        ("events.T = { probability = 0.1 }", "'T' is defined twice"),
        ('gates.pump = { not = ["A"] }', "valid string"),
        ('gates.pump = { any = [" "] }', "an input has no name"),
    ],
)
def test_bad_toml_names_the_line_and_the_cause(tmp_path, line, message):
    with pytest.raises(SettingsError, match=rf"tree\.toml, line 3: .*{message}"):
        read_tree(toml(tmp_path, 'gates.t = { any = ["pump", "fan"] }', line))


def test_files_join_the_system_that_uses_them(tmp_path):
    folder = tmp_path / "systems"
    xml(folder, gate("top", call("and", A, '<gate name="power"/>')), event("a"), name="ecs.xml")
    xml(folder, gate("top", call("or", A, C)), event("a"), name="Fuel.XML")
    xml(folder, gate("power", call("or", B, '<gate name="top"/>')), gate("top", C), name="library.xml")
    xml(folder, event("b", call("exponential", 1e-4, TIME)), chance("c", 0.5), name="data.xml")
    toml(folder, 'gates.t = { all = ["B", "C", "D"] }', "events.b.rate_per_hour = 1e-4", name="gear.toml")
    systems = load_systems(tmp_path)
    assert {name: "".join(tree.events) for name, tree in systems.items()} == {"ecs": "ABC", "Fuel": "AC", "gear": "BCD"}
    assert systems["ecs"].laws == systems["gear"].laws == {"B": Exponential(1e-4), "C": Constant(0.5)}
    assert systems["ecs"].probability(dict.fromkeys("ABC", 0.5)) == 0.375


def test_a_tree_that_declares_no_basic_events_is_all_positions(tmp_path):
    xml(tmp_path / "systems", gate("top", call("or", A, B)))
    tree = load_systems(tmp_path)["tree"]
    assert (tree.events, tree.laws) == (("A", "B"), {})


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"x.xml": TOP + chance("a", 0.1), "y.xml": TOP + chance("a", 0.2)}, r"y\.xml, line 2: .*different law in .*x"),
        ({"x.xml": TOP + event("a"), "y.xml": chance("b", 0.2)}, r"y\.xml: it has no top gate"),
        ({"x.xml": TOP + gate("g", B)}, "2 top gates.*join them"),
        ({"x.xml": TOP + event("a") + event("A")}, "differ only in case"),
        ({"x.xml": TOP, "y.xml": TOP, "z.xml": gate("g", '<gate name="top"/>')}, "'top' is defined twice"),
        ({"s.xml": TOP}, "another file already names a system 's'"),
    ],
)
def test_systems_that_disagree_are_refused(tmp_path, files, message):
    toml(tmp_path / "systems", 'gates.t = { any = ["Z"] }', name="s.toml")
    for name, text in files.items():
        xml(tmp_path / "systems", text, name=name)
    with pytest.raises(SettingsError, match=message):
        load_systems(tmp_path)


def test_a_system_beyond_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(diagrams, "_BUDGETS", (200, 400))
    monkeypatch.setattr(diagrams, "MOST_NODES", 800)
    toml(tmp_path / "systems", f"gates.t = {{ at_least = 40, of = {[f'E{n}' for n in range(80)]} }}")
    with pytest.raises(SettingsError, match=r"tree\.toml: the tree is too large"):
        load_systems(tmp_path)


@pytest.mark.slow
def test_the_public_trees(public_data):
    """benchmarks/trees.py checks the largest too."""
    folder = public_data / "fault-trees"
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    quick = [row for row in rows if not row["tree"].startswith(("cea", "edfpa14"))]
    assert len(quick) > 30
    for row in quick:
        tree = read_tree(*(folder / name for name in row["files"].split()))
        digits = 1e-9 if row["files"].startswith("aralia") else 1e-5
        assert solved(tree) == pytest.approx(float(row["exact_top_probability"]), rel=digits, abs=0), row["tree"]
        assert (tree.count_cut_sets(), tree.coherent) == (int(row["minimal_cut_sets"]), row["coherent"] == "yes")


def test_the_command_reads_several_files(tmp_path):
    gates = xml(tmp_path, gate("top", call("or", A, B)), gate("other", C))
    data = xml(tmp_path, event("a", call("exponential", 1e-3, TIME)), event("b"), event("c"), name="data.xml")
    process = fleetlife("tree", gates, data, "--json", "--top", "top", "--mission-hours", 100, "--probability", 0.5)
    result = json.loads(process.stdout)
    assert (result["probability"], result["cut_sets"]) == (pytest.approx(1 - 0.5 * math.exp(-0.1)), 2)


def test_the_command_explains_a_tree(tmp_path):
    sides = ['gates.l.any = ["PCV1", "TCV1"]', 'gates.r.any = ["PCV2", "TCV2"]']
    path = toml(tmp_path, 'gates.t.all = ["l", "r"]', *sides)
    assert json.loads(fleetlife("tree", path, "--json").stdout)["probability"] is None
    assert "no law for PCV1, TCV1, PCV2, TCV2" in fleetlife("tree", path).stdout
    text = " ".join(fleetlife("tree", path, "--probability", 0.5).stdout.split())
    for expected in ("Probability 0.5625", "bound 0.683594", "PCV1, PCV2 PCV1, TCV2", "PCV1 0.5 0.375 0.6667 0.3333"):
        assert expected in text


def test_the_command_exits_2_for_a_bad_file(tmp_path):
    process = fleetlife("tree", xml(tmp_path, TOP), "--top", "tpo")
    assert (process.exit_code, process.stdout) == (2, "")
    assert process.stderr.endswith("the top event 'tpo' is not a gate; did you mean 'top'?\n")


@pytest.mark.slow
def test_the_command_imports_nothing_heavy():
    code = (
        "import sys, pipelines.cli, resources.tree_files.loading, resources.tree_files.toml_trees; print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"dagster", "duckdb", "pandas", "scipy"} & set(modules)
