"""A rule in another language, kept running as a subprocess: a line of bids in, a line with the sale out."""

import functools
import subprocess

import mechcheck as mc

RULE = """
while read -r bids; do
    place=0 winner=0 top=-1 second=0
    for bid in $bids; do
        if [ "$bid" -gt "$top" ]; then
            [ "$top" -gt "$second" ] && second=$top
            top=$bid winner=$place
        elif [ "$bid" -gt "$second" ]; then
            second=$bid
        fi
        place=$((place + 1))
    done
    echo "$winner $second"
done
"""

auction = mc.setting(
    agents=3, types=range(10), utility=lambda agent, value, sale: (value - sale[1]) * (agent == sale[0])
)


@functools.cache
def engine():
    # Started at the first call and not at import, so that each worker has its own.
    return subprocess.Popen(["sh", "-c", RULE], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


@mc.mechanism(auction, claims=["truthful", "individually-rational"])
def shell_auction(bids):
    print(*bids, file=engine().stdin, flush=True)
    return tuple(map(int, engine().stdout.readline().split()))
