"""Code that draws at random, as the lottery that it defines.

`Chance`, in `sources`, is all that the rest sees. It can do three things with a mechanism's sources of chance:

- *Notice* that one was used. That is cheap: it compares the states of the `generators` before and after a whole task.
- *List* every branch of a call. `intercepts` and `numpy_draws` answer each draw from a `tape`, which is played once for
  each of the `branches`. A uniform draw is one of the `uniforms`, which has no value until it is compared. The
  `movements` of the real generators show what the tape has missed.
- *Seed* them all, so that one number picks the draw. That serves where the branches cannot be listed. `rigging` then
  shows what the rare ones hold.
"""
