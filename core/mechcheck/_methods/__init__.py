"""The ways of gathering evidence. `choice` picks those for an audit.

A space is proved by `symbolic`, listed by `enumeration` or sampled by `sampling`, and `walking` may go before them
all. One instance is judged by `one_instance`, or for a single liar by `regret`. `misreports` finds an agent's best
report for several of these. `accounts` has the kinds of evidence in which a method describes its own work.
"""
