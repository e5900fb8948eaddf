"""The simulated B150's side of the protocol, with the faults of a bad line."""

from __future__ import annotations

import random
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from station.receivers import b150
from station.receivers.receiver import ADDRESSES
from station.simulator.sky import Sky

_ANSWER_S = 0.025
_LATE_S = 1.2
FAULTS = ("noise", "split", "bad checksum", "other address", "late", "silence")


@dataclass(frozen=True)
class Burst:
    """Bytes to send after a pause."""

    pause_s: float
    data: bytes


class SimulatedB150:
    def __init__(
        self, sky: Sky | Callable[[], Sky], address: str = "A", fault_share: float = 0.0
    ) -> None:
        self._sky: Callable[[], Sky] = (lambda: sky) if isinstance(sky, Sky) else sky
        self._address, self._fault_share = address, fault_share
        self._request = b150.status_request(address)
        self._random = random.Random(self._sky().seed)
        self._heard = b""
        self._ready_s = 0.0

    def hear(self, data: bytes) -> list[Burst]:
        """What it sends in answer. It ignores all but a status request to its own address."""
        *asked, rest = (self._heard + data).split(self._request)
        self._heard = rest[-len(self._request) :]
        return [burst for _ in asked for burst in self._answer()]

    def unasked(self) -> Burst | None:
        """It speaks only when asked."""
        return None

    def _answer(self) -> list[Burst]:
        now_s = time.monotonic()
        pause_s = max(_ANSWER_S, self._ready_s - now_s)
        self._ready_s = now_s + pause_s + 0.97 / b150.MAX_RATE_HZ
        truth = self._sky().truth(np.array([time.time() + pause_s]))
        counts, alarm = int(truth.counts[0]), bool(truth.alarm[0])

        def reply(address: str, counts: int) -> bytes:
            return b150.encode_reply(b150.Reply(address, counts, alarm, b150.SIMULATOR_FREQUENCY))

        good = reply(self._address, counts)
        chance = self._random
        match chance.choice(FAULTS) if chance.random() < self._fault_share else "":
            case "noise":
                return [Burst(pause_s, chance.randbytes(chance.randint(1, 30)) + good)]
            case "split":
                cut = chance.randint(1, len(good) - 1)
                return [Burst(pause_s, good[:cut]), Burst(0.03, good[cut:])]
            case "bad checksum":
                return [Burst(pause_s, reply(self._address, counts ^ 0x100)[:-1] + good[-1:])]
            case "other address":
                other = chance.choice([a for a in ADDRESSES if a != self._address])
                return [Burst(pause_s, reply(other, chance.randrange(b150.MAX_COUNTS)) + good)]
            case "late":
                return [Burst(_LATE_S, good)]
            case "silence":
                return []
        return [Burst(pause_s, good)]
