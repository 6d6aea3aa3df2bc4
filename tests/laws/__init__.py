"""Laws that mechcheck's answers obey, tested on seeded random settings and through the public API alone.

No test here knows the right answer. Each asks two questions whose answers must agree, and checks that they do.

- `games` draws small settings and rules for them, in exact numbers and without mechcheck.
- `styles` writes a game as a user might: in floats, with a time stamp, with lists for types, and so on.
- `answers` puts questions to `audit`, `prove`, `design` and `measure`, and compares the answers in two styles.
- `implications` compares the answers to different questions about one game.

For the long form, multiply the number of seeds: `MECHCHECK_LAWS=20 pytest tests/laws`.
It also plants faults, to show that the laws can fail.
"""
