import pytest

import mechcheck as mc


@pytest.mark.parametrize(
    "text",
    [
        "name,Oak,Elm,Yew / A,2,1,3 / B,3,2,1",
        "name,first,second,third / A,ELM,Oak,Yew / B,Yew,Elm,Oak",
        "name,ranking / A,Elm;Oak;Yew / B,Yew;Elm;Oak",
        "name,option,rank / A,Oak,2 / A,Elm,1 / A,Yew,3 / B,Yew,1 / B,Elm,2 / B,Oak,3",
        "1:Elm>Oak>Yew / 1:Yew>Elm>Oak",
    ],
)
def test_an_excluded_option_is_on_no_ballot_and_its_gap_draws_no_warning(read, ballots, text):
    assert ballots(text, exclude="elm") == ["Oak>Yew", "Yew>Oak"]
    loaded = read("voting", text, exclude="elm")
    assert (loaded.instance.options, "excluded: elm" in loaded.read.summary.lower()) == (("Oak", "Yew"), True)
    with pytest.raises(mc.InputError, match="--set exclude: unknown option 'Ash'"):
        read("voting", text, exclude="Elm,Ash")


def test_by_its_name_without_the_question_or_by_a_pattern(ballots):
    assert ballots("name,Chair [Oak],Chair [Elm],Chair [Yew] / A,2,1,3", exclude="Elm") == ["Chair [Oak]>Chair [Yew]"]
    assert ballots("name,first,second,third / A,Write-in 1,Oak,Write-in 2", exclude="write-in*") == ["Oak"]


def test_its_cell_in_a_settings_own_row_goes_too(read):
    market = read("matching", "name,Art,Bio,Law / A,1,2,3 / capacity,1,2,3", exclude="Bio").instance
    assert mc.run("deferred-acceptance", market)["assignment"] == {"A": ["Art"]}
    assert market == read("matching", "name,Art,Law / A,1,2 / capacity,1,3").instance


@pytest.mark.parametrize(
    "capacity", ["places.csv", "Art:1,Law:2,Bio:3", "law:2,Art:1,Bio:3", {"Art": 1, "Law": 2, "Bio": 3}]
)
def test_it_leaves_the_capacities_and_the_priorities_too(read, write, capacity):
    write("places.csv", "place,capacity\nArt,1\nLaw,2\nBio,3\n")
    write("priorities.csv", "name,Art,Law,Bio\nA,1,2,1\nB,2,1,2\n")
    text = "name,first,second / A,Law,Art / B,Art,Bio"
    loaded = read("matching", text, capacity=capacity, priorities="priorities.csv", exclude="Law")
    assert (loaded.instance.options, loaded.instance.seats, loaded.warnings) == (("Art", "Bio"), (1, 3), [])


def test_a_job_cannot_run_across_an_excluded_slot(read):
    with pytest.raises(mc.InputError, match="capacity of 0 instead"):
        read("contiguous-slots", "name,9h,10h,11h,length / A,5,3,,2", capacity=1, exclude="10h")


def test_in_a_log_it_need_not_come_in_every_group(read):
    text = "race,name,first,second / a,X,Oak,Elm / a,Y,Elm,Oak / b,X,Yew,Ash / b,Y,Ash,Yew"
    log = read("voting", text, group="race", exclude="Oak").content
    assert [each.options for each in log.values()] == [("Elm",), ("Yew", "Ash")]
    with pytest.raises(mc.InputError, match="unknown option 'Fir'"):
        read("voting", text, group="race", exclude="Fir")


def test_a_settings_own_parameter_of_that_name_is_left_to_it(write):
    setting = mc.setting(
        agents=2, types=range(9), utility=lambda *_: 0, parameters={"exclude": [0, 1], "repeats": [0, 1]}
    )
    instance = mc.load(setting, write("input.csv", "name,type\nA,1\nB,2\n"), exclude=1, repeats=0)
    assert dict(instance.parameters) == {"exclude": 1, "repeats": 0}


@pytest.mark.parametrize("name", ["UWI", "Write-in", "(write ins)", "Undeclared Write-ins"])
def test_pooled_write_ins_draw_a_warning_only_if_they_win(cli, write, name):
    write("input.csv", f"name,first,second\nA,{name},\nB,{name},\nC,Oak,Elm\nD,Elm,Oak\nE,Oak,Elm\n")
    (warning,) = cli("run plurality input.csv --json").json["warnings"]
    assert warning.startswith(f"{name!r} wins") and "exclude=" in warning
    assert cli("run instant-runoff input.csv --json").json["warnings"] == []
    with pytest.warns(UserWarning, match="pools the votes"):
        mc.run("plurality", "input.csv")


def test_write_ins_in_a_committee_and_in_a_log(cli, write):
    write("input.csv", "race,name,Oak,Write-in\na,X,x,\na,Y,x,x\nb,X,,x\nb,Y,x,x\n")
    assert "--set exclude=Write-in" in cli("run most-approved input.csv --set seats=1 --set group=race").err
