"""What a property is, and the means of judging one.

A `Property` judges a `Case` through a `Trial`, which holds one task's means. Two of those decide what any verdict
can rest on, and each has a single owner:

- `runner` calls the mechanism. It says what counts as the same outcome, and `chance` tells it whether a call drew.
- `tolerance` says whether a difference between two numbers counts, and `amounts` tells it which numbers can have
  caused rounding. `preferences` compares outcomes and lotteries by it.
"""
