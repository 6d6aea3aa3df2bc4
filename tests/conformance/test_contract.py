BY_HASH_ORDER = """
    import mechcheck as mc

    @mc.mechanism("voting")
    def by_hash_order(election):
        return next(iter({ballot[0] for ballot in election.ballots.values()}))
    """


def test_an_answer_that_depends_on_the_hash_seed_breaks_the_contract(cli, write):
    ran = cli(f"audit {write('rule.py', BY_HASH_ORDER)} --property contract --json")
    assert (ran.status, ran.result["verdict"]) == (1, "refuted")
    assert "PYTHONHASHSEED" in ran.result["witness"]["reason"]
