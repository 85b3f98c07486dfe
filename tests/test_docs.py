"""The manual's examples run, and its references are complete."""

import re
from pathlib import Path

import pytest
from pydantic import BaseModel

from assets.publishing.report import report
from fleetlife.methods.damage_bands.settings import BandSettings
from fleetlife.methods.vibration.settings import VibrationSettings
from resources.settings import Settings, load_settings
from resources.settings.parts import PartSettings
from resources.tree_files.loading import load_systems
from sql.manual import reference
from tests.support.fleets import table, write

ROOT = Path(__file__).resolve().parents[1]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)
    assert found
    return found


def test_the_warehouse_reference_is_current():
    assert page("warehouse").endswith(reference())


def test_the_sql_examples_answer(ran):
    queries = blocks("warehouse", "sql")[0].strip().removesuffix(";").split(";")
    assert len(queries) == 10
    for query in queries:
        assert not table(ran, query).empty


def test_the_python_example_holds():
    names = {}
    exec(blocks("methods", "python")[0], names)
    assert names["risk"][90] >= 0.5


def test_the_settings_examples_load(tmp_path):
    write(tmp_path, "fleet.toml", blocks("settings", "toml")[0])
    assert load_settings(tmp_path).part("HT-ACT").excluded_codes == ["FOD"]


def test_the_tree_examples_hold(tmp_path):
    write(tmp_path, "systems/ecs.toml", blocks("trees", "toml")[0])
    write(tmp_path, "systems/fuel.xml", blocks("trees", "xml")[0])
    systems = load_systems(tmp_path)
    assert (len(systems["ecs"].events), list(systems["ecs"].laws)) == (5, ["DUCT"])
    assert (len(systems["fuel"].events), list(systems["fuel"].laws)) == (3, ["LINE"])
    names = {}
    exec(blocks("trees", "python")[0], names)
    assert names["risk"].shape == (300,)


def test_the_template_is_valid_with_every_line_switched_on(tmp_path):
    template = (ROOT / "resources/templates/fleet.toml").read_text(encoding="utf-8")
    write(tmp_path, "fleet.toml", re.sub(r"(?m)^#(?=[^ \n])", "", template))
    assert load_settings(tmp_path).hums.derived


def test_every_setting_is_documented():
    text = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    sections = [
        field.annotation
        for field in [*Settings.model_fields.values(), *PartSettings.model_fields.values()]
        if isinstance(field.get_default(call_default_factory=True), BaseModel)
    ]
    keys = {
        key
        for model in [Settings, PartSettings, VibrationSettings, BandSettings, *sections]
        for key in model.model_fields
    }
    assert not {key for key in keys if not re.search(rf"[`.\[]{key}[`.\]]", text)}


def test_the_reading_example_loads(tmp_path):
    write(tmp_path, "fleet.toml", blocks("inputs", "toml")[0])
    assert load_settings(tmp_path).registers.columns.serial_number == "Unit ID"


@pytest.mark.parametrize(("name", "block"), [("condition", 0), ("planning", 0), ("trees", 1)])
def test_the_other_settings_examples_load(tmp_path, name, block):
    write(tmp_path, "fleet.toml", blocks(name, "toml")[block])
    assert load_settings(tmp_path) != Settings()


def test_every_asset_is_listed():
    assert not [stage.name for stage in [*report.upstream(), report] if f"`{stage.name}`" not in page("running")]


def test_every_message_under_troubleshooting_is_one_of_the_product():
    packages = ("assets", "fleetlife", "pipelines", "resources", "sql")
    files = [path for name in packages for ending in ("py", "sql") for path in (ROOT / name).rglob(f"*.{ending}")]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    messages = re.findall(r"(?m)^\| `(.+?)` \|", page("troubleshooting"))
    assert len(messages) > 10
    assert not [message for message in messages if message not in source]


def test_every_link_leads_to_a_page_and_its_heading():
    broken = []
    for path in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
            linked = path.parent / target if target else path
            headings = (
                re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8")) if anchor and linked.exists() else []
            )
            if not linked.exists() or (
                anchor and anchor not in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]
            ):
                broken.append((path.name, target, anchor))
    assert not broken
