"""Supervised processes, in which all of users' code runs.

A command talks to the `driver`, which owns its caps, its progress line and Ctrl-C. The driver opens a `pool`, which
spreads tasks over workers here, or through `remote` over an executor. Each worker has two ends: `worker` is the loop in
the child, and `supervisor` waits for it in the parent, and stops it by the rules in `watch`.

The two ends share a `heartbeat`, so that a task knows its deadline and the parent sees a hang. The `recorder` keeps the
child's stack for when it is stuck or dead. `process` deals with the operating system. `solvers` keeps compiled code to
the deadline, `imports` guards the import of a user's file, and `hash_order` repeats a call under other hash seeds.
"""
