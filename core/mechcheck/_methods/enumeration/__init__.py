"""Judging every case of a size.

`method` runs in the supervising process. It has `plan` count the sizes, hands out their frames as the jobs in
`tasks`, and gives up a size that `pace` finds hopeless.

In a worker, `filling` calls the mechanism once for each profile of a frame. `table` adds what each outcome is worth
to each type. A property's entry in `scans` then finds its violations by look-up; those of misreports are in
`deviations`. A scan only proposes cases. A property without one is judged case by case, with no table.
"""
