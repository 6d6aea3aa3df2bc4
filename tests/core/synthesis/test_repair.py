import itertools
import random

import pytest

import mechcheck as mc
from mechcheck._synthesis.repair import gaining_cycle

SALE = """
    import mechcheck as mc
    sale = mc.setting(agents=2, types=[1, 2, 3], value=lambda a, v, won: v * (won == a), outcomes=[0, 1])

    @mc.mechanism(sale)
    def first_price(bids):
        return bids.index(max(bids)), [bid * (agent == bids.index(max(bids))) for agent, bid in enumerate(bids)]

    @mc.mechanism(sale)
    def lowest_wins(bids):
        return bids.index(min(bids)), [0, 0]
"""


def test_cycles_agree_with_trying_every_permutation():
    dice, lengths = random.Random(0), set()
    for _ in range(300):
        worths = [[dice.randint(0, 9) + 4 * (truth == report) for report in range(4)] for truth in range(4)]
        honest = sum(worths[truth][truth] for truth in range(4))
        best = max(sum(map(list.__getitem__, worths, reports)) for reports in itertools.permutations(range(4)))
        cycle = gaining_cycle(worths) or []
        assert bool(cycle) == (best > honest)
        lies = zip(cycle, cycle[1:] + cycle[:1], strict=True)
        assert not cycle or sum(worths[truth][report] - worths[truth][truth] for truth, report in lies) > 0
        lengths.add(len(cycle))
    assert lengths >= {0, 2, 3}


def test_the_advised_command_gives_truthful_payments(cli, write):
    write("sale.py", SALE)
    repair = cli("audit sale.py:first_price --json -o found.json").result["repair"]
    assert repair["possible"] and cli("replay found.json").status == 1
    assert cli(repair["command"].removeprefix("mechcheck ") + " -o mended.json --json").json["certified"]
    write("bids.csv", "name,bid\nAna,2\nBo,3\n")
    assert cli("run mended.json bids.csv --json").json["outcome"] == [1, [0, 2]]


def test_a_cycle_is_shown_where_no_payments_will_do(cli, write):
    write("sale.py", SALE)
    result = mc.audit("sale.py:lowest_wins")
    assert [each["types"] for each in result.repair.cycle] == [[1, 1], [2, 1]]
    assert "add up to 2 in place of 1" in str(result)


@pytest.mark.parametrize("types", [mc.reals(0, 9), range(200)])
def test_a_large_setting_gets_no_advice(types):
    sale = mc.setting(agents=2, types=types, value=lambda agent, worth, winner: worth * (winner == agent))
    result = mc.audit(mc.mechanism(sale)(lambda bids: (0, [bids[0], 0])), method="sampling")
    assert (result.verdict, result.repair) == ("refuted", None)
