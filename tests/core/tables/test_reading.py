"""Whatever harmless is done to a table, it gives the same instance or a refusal, and never another instance."""

import csv
import random

import pytest

import mechcheck as mc
from mechcheck._base.registry import registry
from mechcheck._model.setting import SETTINGS
from mechcheck._model.tabular import Tabular

NAMES = ["Ida", "Jon", "Kim", "Lev", "Mia", "Ned"]
TREES = ["Oak", "Elm", "Ash", "Yew"]
TIMES = ["Mon 9:00", "Mon 10:00", "Tue 9:00", "Tue 10:00"]


def cells(*choices):
    return lambda draws, count: [draws.choice(choices) for _ in range(count)]


def ranks(draws, count):
    listed = draws.randint(2, count)
    return [str(rank) if rank <= listed else "" for rank in draws.sample(range(1, count + 1), count)]


def falling(draws, count):
    return [str(bid) for bid in sorted(draws.sample(range(30, 90), count), reverse=True)]


VALUES, CHANCES = cells("12", "37.5", "40", "85", "0"), cells("0.25", "0.5", "80%", "0.9")
# For each setting: its options, a person's cells, its own rows, and its own columns.
CLEAN = {
    "auction": (["unit 1", "unit 2", "unit 3"], falling, [], []),
    "slots": (TIMES, VALUES, ["capacity"], ["length"]),
    "contiguous-slots": (TIMES, VALUES, ["capacity"], ["length"]),
    "goods": (TREES, VALUES, [], []),
    "schedule": (TIMES, cells("yes", "no", "2+", "2..3", ""), ["minimum"], []),
    "activities": (TREES, cells("yes", "", "3+", "<=2"), ["capacity", "copies"], []),
    "batched-poll": (TIMES, CHANCES, [], []),
    "inspection": (TIMES, CHANCES, [], ["cost"]),
    "committee": (TREES, cells("yes", "no"), [], []),
    "voting": (TREES, ranks, [], []),
    "matching": (TREES, ranks, ["capacity"], ["lottery"]),
}
HARMLESS = {
    "Timestamp": lambda n: f"3/2/2025 10:0{n}:17",
    "E-mail": lambda n: f"p{n}@example.org",
    "Contact": lambda n: f"q{n}@example.org",
    "Response ID": lambda n: str(n + 1),
    "Comments": lambda n: "see you" if n % 2 else "",
    "Department": lambda n: "Law" if n % 2 else "Art",
    "Precinct": lambda n: "North" if n % 2 else "South",
    "Diet": lambda n: "vegan" if n % 3 else "fish",
}


def clean(setting, draws):
    options, answers, own_rows, own_columns = CLEAN[setting]
    options = options[: draws.randint(3, 4)]
    people = NAMES[: draws.randint(3, 6)]
    rows = [[name, *answers(draws, len(options)), *(str(draws.randint(1, 2)) for _ in own_columns)] for name in people]
    rows += [[key, *(str(draws.randint(1, 3)) for _ in options), *[""] * len(own_columns)] for key in own_rows]
    return [["name", *options, *own_columns], *rows], len(people), len(options)


def disturbed(table, people, options, draws):
    """The options keep their order, which breaks ties; all else moves."""
    columns = [list(column) for column in zip(*table, strict=True)]
    loose, columns = [columns[0], *columns[options + 1 :]], columns[1 : options + 1]
    for label in draws.sample(sorted(HARMLESS), draws.randint(0, 3)):
        loose.append([label, *map(HARMLESS[label], range(people)), *[""] * (len(table) - people - 1)])
    for column in loose:
        columns.insert(draws.randint(0, len(columns)), column)
    header, *rows = map(list, zip(*columns, strict=True))
    for _ in rows[people:]:
        rows.insert(draws.randint(0, people), rows.pop())
    above = draws.choice([[], [["Spring round"]], [["Exported by", "Jo"], []]])
    below = draws.choice([[], [[]], [["Exported on 3 May"]], [header]])
    return [*above, header, *rows, *below]


def load(setting, rows, path, **keys):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return mc.load(setting, path, **keys, **({"seats": 2} if setting == "committee" else {}))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("setting", CLEAN)
def test_harmless_changes_never_give_another_instance(setting, tmp_path):
    path, same = tmp_path / "table.csv", 0
    for seed in range(30):
        draws = random.Random(seed)
        table, people, options = clean(setting, draws)
        wanted = load(setting, table, path)
        turned = [list(column) for column in zip(*table, strict=True)]
        assert load(setting, turned, path, layout="columns") == wanted, seed
        # Where the options are no times, only the corner can show that a table of values is turned.
        turned[0][0] = "name" if table[0][1] in TIMES else "option"
        for rows in (disturbed(table, people, options, draws), turned):
            try:
                instance = load(setting, rows, path)
            except mc.InputError:
                continue
            assert instance == wanted, (seed, rows)
            same += 1
    assert same >= 15, "refusing everything is no way to pass"


def test_every_setting_that_reads_tables_is_tried():
    assert {setting.name for setting in registry().offers(SETTINGS) if isinstance(setting, Tabular)} == CLEAN.keys()
