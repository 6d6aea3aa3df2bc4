"""Mechanisms with known answers: from the literature, and with planted bugs."""

from zoo import auctions, choice, fair, money, planted, relations  # noqa: F401
from zoo.entry import ZOO

__all__ = ["ZOO"]
