"""Batched settings: the verdicts of plain functions, and the faults that only arrays can have."""

import os

import numpy as np
import pytest

import mechcheck as mc


def utility(agent, values, outcome):
    winners, prices = outcome
    return np.where(winners == agent, values - prices, 0)


def second_price(bids):
    return bids.argmax(axis=1), np.sort(bids, axis=1)[:, -2]


def first_price(bids):
    return bids.argmax(axis=1), bids.max(axis=1)


def auction(function, types=range(6), agents=3, **more):
    return mc.mechanism(mc.setting(agents=agents, types=types, utility=utility, batched=True), **more)(function)


def sale(function, types, agents=2, **more):
    """An allocation is each agent's chance of the item."""
    setting = mc.setting(
        agents=agents, types=types, value=lambda agent, v, chances: v * chances[:, agent], batched=True, **more
    )
    return mc.mechanism(setting)(function)


WAYS = {
    "enumeration": lambda mechanism: mc.audit(mechanism),
    "sampling": lambda mechanism: mc.audit(mechanism, method="sampling", cases=3000),
    "file": lambda mechanism: mc.audit(mechanism, instance=[5, 2, 1]),
}
each_way = pytest.mark.parametrize("way", WAYS)


@each_way
def test_a_flaw_is_found_in_batches_and_confirmed_alone(way, tmp_path):
    def noting(bids):
        with open(tmp_path / "sizes", "a") as file:
            print(len(bids), file=file)
        return first_price(bids)

    result = WAYS[way](auction(noting))
    sizes = list(map(int, (tmp_path / "sizes").read_text().split()))
    assert (result.verdict, sizes[-1]) == ("refuted", 1) and max(sizes) >= 6
    case, agent = result.case, int(result.witness.agents[0])
    assert case.other_outcome == (agent, max(case.other_input)) and case.input[agent] > max(case.other_input)
    assert mc.replay(result)[0].verdict == "refuted"
    assert WAYS[way](auction(second_price)).verdict == ("unrefuted" if way == "sampling" else "verified")


@pytest.mark.parametrize("seed", range(6))
def test_a_table_with_one_changed_price_gets_the_count_of_a_naive_loop(seed):
    # The largest has more classes of outcome than one bit mask holds.
    agents, values = [(4, 7), (2, 70), (4, 36)][seed % 3]
    odd = tuple(np.random.default_rng(seed).integers(values - 4, values, agents).tolist())
    change = seed % 2 or -1

    def worth(bids, agent, report):
        reports = (*bids[:agent], report, *bids[agent + 1 :])
        price = sorted(reports)[-2] + change * (reports == odd)
        return bids[agent] - price if reports.index(max(reports)) == agent else 0

    def gain(bids, agent, lie):
        return worth(bids, agent, lie) - worth(bids, agent, bids[agent])

    nearby = {(*odd[:agent], own, *odd[agent + 1 :]) for agent in range(agents) for own in range(values)}
    gains = [max(gain(bids, agent, lie) for agent in range(agents) for lie in range(values)) for bids in nearby]

    def mechanism(bids):
        winners, prices = second_price(bids)
        return winners, prices + change * (bids == odd).all(axis=1)

    result = mc.audit(auction(mechanism, range(values), agents))
    assert result.verdict == ("refuted" if max(gains) else "verified")
    assert (result.manipulability.manipulable, result.largest_gain or 0) == (sum(map(bool, gains)), max(gains))


@pytest.mark.parametrize(("epsilon", "verdict"), [(0.5, "verified"), (0.4999, "refuted")])
def test_a_gain_of_just_epsilon_does_not_count(epsilon, verdict):
    result = mc.audit(auction(first_price, [step / 10 for step in range(6)]), epsilon=epsilon)
    assert (result.verdict, result.largest_gain) == (verdict, 0.5 if verdict == "refuted" else None)


@each_way
def test_a_batch_that_raises_is_split_down_to_the_profile(way):
    def fragile(bids):
        if ((bids[:, 0] == 5) & (bids[:, 1] == 4)).any():
            raise KeyError("five and four")
        return second_price(bids)

    result = WAYS[way](auction(fragile))
    assert result.verdict == "error" and "KeyError" in result.error
    assert result.case.input[:2] == (5, 4)


def test_assumptions_and_crashes_leave_out_only_their_own_rows():
    def assuming(bids):
        mc.assume(bids[:, 0] != bids[:, 1])
        return second_price(bids)

    def crashing(bids):
        assert (bids.sum(axis=1) != 1).all()
        return first_price(bids)

    result = mc.audit(auction(assuming))
    assert (result.verdict, result.cases, result.scope.skipped_cases) == ("verified", 180, 36)
    result = mc.audit(auction(crashing), keep_going=True)
    assert (result.verdict, len(result.crashes)) == ("refuted", 1)


NEIGHBOURLY = {
    "a mean over the batch": lambda bids: (bids.argmax(axis=1), np.full(len(bids), bids.mean())),
    "the place of the row": lambda bids: (np.arange(len(bids)) % 2, np.zeros(len(bids))),
    "raises on many rows": lambda bids: second_price(bids) if bids[:, 0] >= 0 else None,
}


@each_way
@pytest.mark.parametrize("fault", NEIGHBOURLY)
def test_a_row_that_depends_on_its_neighbours_is_an_error(way, fault):
    result = WAYS[way](auction(NEIGHBOURLY[fault]))
    assert result.verdict == "error" and "neighbours" in result.error


def test_a_utility_that_depends_on_its_neighbours_hides_nothing():
    setting = mc.setting(
        agents=2, types=range(4), utility=lambda *given: utility(*given) * (len(given[1]) == 1), batched=True
    )
    result = mc.audit(mc.mechanism(setting)(first_price))
    assert result.verdict == "error" and "neighbours" in result.error


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda bids: (bids.argmax(), bids.max()), "the single value"),
        (lambda bids: (bids.argmax(axis=0), bids.max(axis=0)), "an array of shape (3,) for a batch of 64"),
        (lambda bids: mc.Lottery({0: 1}), "an array or a tuple of arrays"),
        (lambda bids: (bids.argmax(axis=1), bids), "shape (1, 3) for a batch of 1, and must give one number"),
    ],
)
def test_a_wrong_shape_is_named(function, words):
    result = mc.audit(auction(function))
    assert result.verdict == "error" and words in result.error


def test_wrong_payments_types_and_settings_are_named():
    assert "one for each agent" in mc.audit(sale(lambda bids: (bids * 0, bids[:, 0]), range(3))).error
    with pytest.raises(mc.InputError, match="one length"):
        auction(second_price, types=[(1,), (1, 2)])
    with pytest.raises(mc.InputError, match="batched=True"):
        mc.mechanism(mc.setting(agents=2, types=range(2), utility=utility), batched=True)


def in_float32(discount):
    def mechanism(bids):
        bids = bids.astype(np.float32)
        won = np.eye(bids.shape[1], dtype=np.float32)[bids.argmax(axis=1)]
        # The second price, by a detour on which rounding depends on the winner's bid.
        price = (bids.sum(axis=1) * np.float32(1.1) - bids.max(axis=1) * np.float32(1.1)) / np.float32(1.1)
        return won, won * (price + np.float32(discount) * bids.max(axis=1))[:, None]

    return mechanism


@pytest.mark.parametrize("types", [[step / 10 for step in range(11)], mc.reals(0, 1), mc.reals(0, None)], ids=str)
def test_float32_gives_no_false_alarm_and_hides_no_real_gain(types):
    honest = sale(in_float32(0), types, outcomes=[(1, 0), (0, 1)])
    properties = ["truthful", "individually-rational", "optimal", "no-deficit", "feasible"]
    assert {each.verdict for each in mc.check(honest, properties=properties, cases=600)} <= {"verified", "unrefuted"}
    assert mc.audit(honest, instance=[0.7, 0.3], cases=600).verdict != "refuted"
    assert mc.audit(sale(in_float32(1e-4), types), cases=600).verdict == "refuted"

    def as_float64(bids):
        return tuple(array.astype(float) for array in in_float32(0)(bids))

    assert mc.audit(sale(as_float64, types), cases=600).verdict == "refuted"


def test_the_last_digits_may_vary_with_the_size_of_the_batch():
    def wobbling(bids):
        winners, prices = second_price(bids)
        return winners, (prices * (1 + 2e-7 * (len(bids) > 1))).astype(np.float32)

    assert mc.audit(auction(wobbling)).verdict == "verified"


def test_a_mechanism_may_change_its_array_and_always_gets_one_kind_of_number():
    def in_place(bids):
        assert bids.dtype == np.float64
        winners = bids.argmax(axis=1)
        bids.sort(axis=1)
        return winners, bids[:, -2]

    results = mc.check(auction(in_place, types=[0, 1, 1.5], claims=["truthful"]), cases=100)
    assert [(each.property, each.verdict) for each in results] == [("contract", "verified"), ("truthful", "verified")]


def test_endless_integers_do_not_overflow():
    setting = mc.setting(
        agents=3, types=mc.integers(), utility=lambda agent, peaks, places: -((peaks - places) ** 2), batched=True
    )
    result = mc.audit(mc.mechanism(setting)(lambda peaks: np.sort(peaks, axis=1)[:, 1]), cases=5000)
    assert result.verdict == "unrefuted" and "cannot follow the arrays" in result.scope.text


@pytest.mark.parametrize(
    "price",
    [
        lambda top, second: np.where(top > 73519.5, 0.99 * second, second),
        lambda top, second: np.where(top == second, 0, second),
        lambda top, second: second + 1e-4,
    ],
    ids=["past a constant", "in a tie", "a hair too high"],
)
def test_sampling_in_batches_reaches_narrow_flaws(price):
    def mechanism(bids):
        winners, seconds = second_price(bids)
        return winners, price(bids.max(axis=1), seconds)

    assert mc.audit(auction(mechanism, mc.reals(0, None)), method="sampling").verdict == "refuted"


def test_the_symbolic_method_declines():
    result = mc.audit(auction(first_price, mc.reals(0, 1)), method="symbolic")
    assert result.verdict == "unrefuted" and "batched" in result.scope.text


@pytest.mark.parametrize("row", [tuple, list, np.array])
def test_a_plain_function_shares_the_setting(row):
    def plain(bids):
        won = [int(agent == bids.index(max(bids))) for agent in range(2)]
        return row(won), [min(bids) * share for share in won]

    setting = sale(None, range(4)).setting
    assert mc.audit(mc.mechanism(setting, batched=False)(plain)).verdict == "verified"
    greedy = auction(lambda bids: (bids.index(max(bids)), max(bids)), batched=False)
    assert mc.audit(greedy).verdict == "refuted"


def test_vectors_parameters_and_checkers_see_one_profile():
    setting = mc.setting(
        agents=range(2, 4),
        types=mc.integers(0, 2, length=2),
        value=lambda agent, values, winners: (values * (winners == agent)).sum(axis=1),
        parameters={"fee": [0, 1]},
        batched=True,
    )

    @mc.mechanism(setting)
    def by_item(bids, fee):
        winners, prices = bids.argmax(axis=1), np.sort(bids, axis=1)[:, -2]
        return winners, np.stack([(prices * (winners == a)).sum(axis=1) + fee for a in range(bids.shape[1])], axis=1)

    @mc.checker
    def free(bids, outcome):
        return None if len(bids[0]) == len(outcome[0]) == 2 and sum(outcome[1]) < 7 else "dear"

    assert mc.audit(by_item).verdict == "verified"
    assert mc.audit(by_item, "individually-rational").case.parameters == {"fee": 1}
    assert sorted(mc.audit(by_item, free).case.outcome[1]) == [1, 1, 5]
    assert mc.run(by_item, mc.instance(setting, [(2, 0), (1, 2)], fee=0)) == ((0, 1), (1, 0))
    assert by_item(np.array([[[2, 0], [1, 2]]]), fee=0)[0].tolist() == [[0, 1]]


def test_a_batch_that_kills_its_process_is_an_error_that_blames_no_innocent_profile():
    def fatal(bids):
        return os._exit(1) if (bids.sum(axis=1) == 14).any() else second_price(bids)

    result = mc.audit(auction(fatal))
    assert (result.verdict, result.witness) == ("error", None) and "the mechanism's process ended" in result.error


@pytest.mark.parametrize(("kind", "is_told"), [(np.float32, True), (np.float64, False)])
def test_a_result_states_the_tolerance_of_short_floats(kind, is_told):
    sale = mc.setting(agents=2, types=range(3), value=lambda agent, v, winners: v * (winners == agent), batched=True)
    free = mc.mechanism(sale)(lambda bids: (0 * bids[:, 0], np.zeros(bids.shape, kind)))
    assert ["below 1e-06" in str(each) for each in (mc.audit(free), mc.measure(free))] == [is_told] * 2


def test_a_flaw_of_a_vast_table_is_found_by_a_sample_first():
    sale = mc.setting(agents=6, types=range(22), value=lambda agent, value, won: value * (won == agent), batched=True)

    @mc.mechanism(sale)
    def first_price(bids):
        winners = bids.argmax(axis=1)
        return winners, bids * (np.arange(6) == winners[:, None])

    result = mc.audit(first_price, seconds=3)
    assert (result.verdict, result.scope.method) == ("refuted", "sampling")
