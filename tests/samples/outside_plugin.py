"""A plugin with a setting, a mechanism, a property and a search. Only that search can find the flaw."""

import mechcheck as mc
from mechcheck.extend import Search

guessing = mc.setting(agents=1, types=range(10**15), utility=lambda agent, guess, prize: prize, name="guessing")
SECRET = "918273645546372"


@mc.mechanism(guessing)
def borda(guesses):
    return int(str(guesses[0]) == SECRET)


@mc.checker
def modest(guesses, prize):
    return "The prize is paid." if prize else None


class Insider(Search):
    name = "insider"

    def find(self, hunt):
        if hunt.setting.name == "guessing":
            hunt.propose(mc.instance(hunt.setting, [int(SECRET)]))


@mc.hookimpl
def mechcheck_settings():
    return [guessing]


@mc.hookimpl
def mechcheck_mechanisms():
    return [borda]


@mc.hookimpl
def mechcheck_properties():
    return [modest]


@mc.hookimpl
def mechcheck_searches():
    return [Insider()]
