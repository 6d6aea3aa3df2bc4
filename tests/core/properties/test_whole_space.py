import itertools

import pytest

import mechcheck as mc


def election(**parameters):
    return mc.setting(
        agents=2,
        types=list(itertools.permutations(range(3))),
        outcomes=range(3),
        utility=lambda agent, ranking, winner: -ranking.index(winner),
        parameters=parameters,
    )


def test_a_dictator_under_one_choice_of_public_facts_is_a_dictator():
    chaired = mc.mechanism(election(chair=[None, 1]))(lambda ballots, chair: 0 if chair is None else ballots[chair][0])
    result = mc.audit(chaired, "non-dictatorial")
    assert (result.witness.agents, result.witness.instance["chair"]) == (["1"], 1)
    assert mc.replay(result)[0].verdict == "refuted"
    assert mc.audit(chaired, "non-dictatorial", set={"chair": None}).verdict == "verified"


def test_an_unused_parameter_does_not_undo_gibbard_and_satterthwaite():
    pytest.importorskip("pysat")
    proof = mc.prove(election(unused=[0, 1]), "truthful", "pareto-efficient", "non-dictatorial")
    assert (proof.answer, proof.certified, len(proof.proof)) == ("impossible", True, 36)
