"""When to stop walking and build a structure, and when to go back.

Work is counted in steps, each about the time to follow one pointer. docs/internals.md has the
argument that these rules keep the structure's amortized bound.
"""

from __future__ import annotations

# A structure is kept for at least one call for every so many items that it holds.
ITEMS_PER_CALL = 2
SHORTEST_LEASE = 64  # calls
MOST_PATIENCE = 16
SAMPLES = 16  # calls of each lease, from which the cost of walking is estimated


class Budget:
    """The debt of the plain form, and the lease of the other.

    A call that walks more than `free` steps must report to `charge`. In debt, every call must.
    """

    __slots__ = ("free", "debt", "patience", "countdown", "_interval", "_samples_left")

    def __init__(self) -> None:
        self.free = self.debt = 0
        self.patience = 1  # multiplies the length of a lease
        self.countdown = 0  # the calls until the next sample
        self._interval = self._samples_left = 0

    def charge(self, steps: int, allowance: int) -> int:
        """Settle a call, and return the debt. What a call leaves unspent is not saved."""
        debt = self.debt + steps - allowance
        self.debt, self.free = (debt, -1) if debt > 0 else (0, allowance)
        return self.debt

    def lease(self, items: int) -> None:
        """Keep the structure for as many calls as pay for leaving it and building it again."""
        calls = max(SHORTEST_LEASE, items // ITEMS_PER_CALL) * self.patience
        self.countdown = self._interval = calls // SAMPLES + 1
        self._samples_left = SAMPLES
        self.free = self.debt = 0

    def sampled(self) -> bool:
        """Note that a call was sampled. Return whether the lease is over."""
        self._samples_left -= 1
        self.countdown = self._interval + self._samples_left % 5  # out of step with a user's loop
        return self._samples_left <= 0

    def end_lease(self) -> None:
        self.countdown = self._samples_left = 0

    def renew(self, items: int) -> None:
        self.patience = max(1, self.patience // 2)
        self.lease(items)

    def leave(self) -> None:
        """If the estimate was wrong, the structure is soon back, and is then kept for longer."""
        self.patience = min(MOST_PATIENCE, self.patience * 2)
