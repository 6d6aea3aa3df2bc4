"""Whole programs as a firm would write them, with logs, counters, locks and decimals, through short adapters."""

import dataclasses
import logging
import threading
from decimal import ROUND_DOWN, Decimal

import pytest

import mechcheck as mc

LOG = logging.getLogger("provable.production")


@dataclasses.dataclass
class CallMarket:
    reduces_trade: bool
    rounds: int = 0
    lock: object = dataclasses.field(default_factory=threading.Lock)

    def clear(self, bids, asks):
        """From each trader's name to her price."""
        with self.lock:
            self.rounds += 1
        buyers, sellers = sorted(bids, key=lambda name: -bids[name]), sorted(asks, key=asks.get)
        pairs = [(buyer, seller) for buyer, seller in zip(buyers, sellers, strict=False) if bids[buyer] >= asks[seller]]
        if not pairs:
            return {}
        paid, received = bids[pairs[-1][0]], asks[pairs[-1][1]]
        if self.reduces_trade:
            pairs.pop()
        else:
            paid = received = (paid + received) // 2
        LOG.info(f"round {self.rounds}: {len(pairs)} lots, spread ${(paid - received) / 100:.2f}")
        return {name: price for buyer, seller in pairs for name, price in ((buyer, paid), (seller, -received))}


@pytest.mark.parametrize(("reduces_trade", "verdict"), [(True, "verified"), (False, "refuted")])
def test_a_call_market(reduces_trade, verdict):
    market = CallMarket(reduces_trade)
    traders = mc.setting(
        agents=4,
        types=mc.integers(0, None),
        value=lambda agent, limit, trading: (limit if agent < 2 else -limit) * (agent in trading),
    )

    @mc.mechanism(traders)
    def adapter(limits):
        prices = market.clear({0: limits[0], 1: limits[1]}, {2: limits[2], 3: limits[3]})
        return set(prices), [prices.get(agent, 0) for agent in range(4)]

    assert mc.audit(adapter, method="symbolic", jobs=1).verdict == verdict


def sell_a_slot(cents, qualities, bills_whole_cents):
    """The winner, and what she pays for each impression: the least that would have won."""
    scores = [bid * quality for bid, quality in zip(cents, qualities, strict=True)]
    winner = scores.index(max(scores))
    charge = sorted(scores)[-2]
    if bills_whole_cents:
        charge = charge.quantize(Decimal(1), ROUND_DOWN)
    LOG.debug("ad %d wins at %s a click", winner, charge / qualities[winner])
    return winner, charge


@pytest.mark.parametrize(("bills_whole_cents", "verdict"), [(False, "verified"), (True, "refuted")])
def test_an_auction_in_decimals(bills_whole_cents, verdict):
    qualities = [Decimal("0.9"), Decimal("0.35")]
    advertisers = mc.setting(
        agents=2,
        types=mc.integers(0, 10**6),
        value=lambda agent, cents, winner: cents * qualities[agent] if agent == winner else 0,
    )

    @mc.mechanism(advertisers)
    def adapter(cents):
        winner, charge = sell_a_slot(cents, qualities, bills_whole_cents)
        return winner, [charge if agent == winner else 0 for agent in range(2)]

    assert mc.audit(adapter, method="symbolic", jobs=1).verdict == verdict
