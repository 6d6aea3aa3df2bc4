import attrs
import pytest

import mechcheck as mc
from mechcheck.extend import Declared, Dice, Fact, Instance, NumberField, RankingField, Ranks, Region, amount


@attrs.frozen(kw_only=True, slots=False)
class Hall(Instance):
    rooms: tuple[int, ...]
    weight: tuple[float, ...]
    fee: int


class Rooms(Declared, Ranks):
    name = "rooms"
    instance_class = Hall
    type_field = NumberField("values", "value", most=9)
    facts = (
        Fact("rooms", [1, 2], per="option"),
        Fact("weight", [1, 0.5], per="agent", read=amount),
        Fact("fee", [0, 1, 5], "what entry costs"),
    )

    def worth(self, hall, agent, values, option):
        return values[option] * hall.weight[agent] - hall.fee


ROOMS = Rooms()
VALUES = {"Ana": {"x": 1, "y": 2}, "Bo": {"y": 3}}


def test_facts_come_by_name_by_position_or_by_default():
    hall = mc.instance(ROOMS, VALUES, rooms="y:4", weight=[2, 0.25])
    assert hall == Hall(
        agents=("Ana", "Bo"), options=("x", "y"), types=((1, 2), (0, 3)), rooms=(1, 4), weight=(2, 0.25), fee=0
    )
    assert ROOMS.build(**ROOMS.fields(hall)) == hall
    assert ROOMS.build(VALUES, "y, x").types == ((2, 1), (3, 0))


def test_a_witness_shows_the_facts_and_the_order_of_the_options():
    facts = [ROOMS.show_facts(ROOMS.build(VALUES, order, fee=2)) for order in ("x, y", "y, x")]
    assert facts[0].endswith("fee 2; the order of the options is x, y")
    assert facts[1].endswith("fee 2; the order of the options is y, x")
    assert "order" not in ROOMS.show_facts(ROOMS.build([[1]]))
    assert ROOMS.show_facts(ROOMS.build([[1] * 21])).endswith("the order of the options is that of the input")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"values": VALUES, "fees": 1}, "fee"),
        ({"fee": 1}, "needs 'values'"),
        ({"values": VALUES, "fee": 0.5}, "fee is 0.5"),
        ({"values": VALUES, "rooms": {"z": 1}}, "'z'"),
        ({"values": {"Ana": {"x": 10}}}, "value of Ana for x is 10"),
        ({"values": {}}, "no agents"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(mc.InputError, match=message):
        mc.instance(ROOMS, **fields)


def test_frames_hold_every_choice_of_facts_once_and_come_lazily():
    frames = list(ROOMS.frames({"agents": 3, "options": 2}, Region()))
    assert len(set(frames)) == len(frames) == 2**2 * 2**3 * 3
    assert next(ROOMS.frames({"agents": 500, "options": 2}, Region())).weight == (1,) * 500


def test_generated_instances_keep_to_the_bounds_and_reach_every_value():
    dice, region = Dice.seeded(0), Region(bounds={"agents": 2, "options": 3})
    halls = [ROOMS.generate(dice, region) for _ in range(100)]
    assert {(len(h.agents), len(h.options)) for h in halls} == {(a, o) for a in (1, 2) for o in (1, 2, 3)}
    assert {hall.fee for hall in halls} == {0, 1, 5}


def test_shrinking_drops_the_facts_of_what_it_drops():
    hall = mc.instance(ROOMS, VALUES, rooms=[1, 2], weight=[1, 0.5], fee=1)
    assert (ROOMS.without_agent(hall, 0).weight, ROOMS.without_option(hall, 0).rooms) == ((0.5,), (2,))
    assert ROOMS.without_option(hall, 0).types == ((2,), (3,))
    assert ROOMS.without_agent(ROOMS.without_agent(hall, 0), 0) is None
    simpler = [(each.rooms, each.weight, each.fee) for each in ROOMS.simpler_facts(hall)]
    assert simpler == [((1, 1), (1, 0.5), 1), ((1, 2), (1, 1), 1), ((1, 2), (1, 0.5), 0)]


def test_a_subclass_may_change_the_fields():
    class Ranked(Rooms):
        type_field = RankingField("lists", "list")

    hall = mc.instance(Ranked(), [["y", ["z", "x"]], {"x": 2, "z": 1}])
    assert (hall.options, hall.types) == (("y", "z", "x"), (((0,), (1, 2)), ((1,), (2,))))
    assert set(Ranked.domains) == {"strict", "complete"}
    assert not ROOMS.domains


def test_a_witness_shrinks_to_the_fact_that_causes_it():
    result = mc.audit(mc.mechanism(ROOMS)(lambda hall: 0), "individually-rational", cases=200)
    assert (result.verdict, result.witness.instance["fee"]) == ("refuted", 1)
