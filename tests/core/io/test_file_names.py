"""A saved document names its files from its own folder."""

import json
import shutil
from pathlib import Path

import pytest

import mechcheck as mc
from mechcheck._io.file_names import as_saved_at

RULES = """
import mechcheck as mc

line = mc.setting(agents=2, types=range(3), outcomes=range(3), utility=lambda agent, home, site: -abs(home - site))

@mc.mechanism(line)
def stretch(homes):
    return {outcome}

@mc.checker
def between(homes, site):
    return None if min(homes) <= site <= max(homes) else "It is outside."

def upwards(agent, truth, report):
    return report >= truth
"""
FLAWED, MENDED = RULES.format(outcome="sum(homes) // 2"), RULES.format(outcome="min(homes)")


@pytest.fixture
def clone(write):
    write("first/checks/rules.py", FLAWED)
    Path("first/out").mkdir()

    def clone():
        shutil.copytree("first", "second")

    return clone


@pytest.mark.parametrize(
    "line",
    [
        "audit first/checks/rules.py --may-report first/checks/rules.py:upwards",
        "audit first/checks/rules.py --property optimal --among first/checks/rules.py:between",
        "check first/checks --property first/checks/rules.py:between",
        "measure first/checks/rules.py",
        "prove first/checks/rules.py:line truthful first/checks/rules.py:between",
    ],
)
def test_no_path_of_this_machine_is_saved(cli, clone, line):
    cli(f"{line} -o first/out/saved.json")
    text = Path("first/out/saved.json").read_text()
    assert '"../checks/rules.py:' in text
    assert str(Path.cwd()) not in text and "first/" not in text


def test_a_replay_in_another_clone_runs_that_clones_code(cli, clone, write):
    ran = cli("audit first/checks/rules.py --may-report first/checks/rules.py:upwards -o first/out/saved.json")
    assert ran.status == 1
    clone()
    write("second/checks/rules.py", MENDED)
    assert cli("replay second/out/saved.json -o again.json").status == 0
    assert cli("replay first/out/saved.json").status == 1
    (again,) = json.loads(Path("again.json").read_text())["results"]
    assert again["target"] == "second/checks/rules.py:stretch"
    assert again["scope"]["may_report"] == "second/checks/rules.py:upwards"


def test_a_namesake_in_the_current_folder_is_not_taken_for_it(cli, write):
    write("first/rules.py", FLAWED)
    cli("audit first/rules.py -o first/saved.json")
    write("rules.py", MENDED)
    assert cli("replay first/saved.json").status == 1


def test_a_result_that_has_moved_alone_is_replayed_from_the_root_of_its_project(cli, clone, monkeypatch):
    cli("audit first/checks/rules.py -o first/out/saved.json")
    Path("mail/today").mkdir(parents=True)
    shutil.move("first/out/saved.json", "mail/today")
    monkeypatch.chdir("first")
    assert cli("replay ../mail/today/saved.json").status == 1


def test_a_file_with_absolute_paths_still_opens(cli, clone):
    Path("old.json").write_text(cli("audit first/checks/rules.py --json").out)
    assert str(Path.cwd()) in Path("old.json").read_text()
    assert cli("replay old.json").status == 1


def test_a_table_serves_in_another_clone_and_can_be_saved_elsewhere(cli, clone):
    cli("prove first/checks/rules.py:line truthful first/checks/rules.py:between -o first/out/table.json")
    clone()
    shutil.rmtree("first")
    (table,) = mc.extend.find_mechanisms("second/out/table.json")
    table.save("copy.json")
    assert json.loads(Path("copy.json").read_text())["setting"] == "second/checks/rules.py:line"
    assert cli("audit copy.json -o second/audit.json").status == 0
    assert json.loads(Path("second/audit.json").read_text())["results"][0]["target"] == "../copy.json"


def test_a_folder_that_is_a_link_leads_back(cli, clone):
    Path("far/away").mkdir(parents=True)
    Path("link").symlink_to("far/away")
    cli("audit first/checks/rules.py -o link/saved.json")
    assert json.loads(Path("link/saved.json").read_text())["results"][0]["target"].startswith("../../first/")
    assert cli("replay link/saved.json").status == 1


def test_the_audited_file_is_named_from_the_result(cli, write):
    write("data/bids.csv", "name,bid\nAna,3\nBo,1\n")
    Path("out").mkdir()
    cli("audit first-price data/bids.csv -o out/saved.json")
    assert json.loads(Path("out/saved.json").read_text())["results"][0]["scope"]["file"] == "../data/bids.csv"


def test_users_data_and_files_of_no_common_project_stay_as_they_are():
    document = {"outcome": {"target": "/srv/app/a.py"}, "measures": [{"target": "/opt/lib/a.py:rule"}], "command": 3}
    assert as_saved_at(Path("/srv/app/saved.json"), document) == document
