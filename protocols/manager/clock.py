"""One clock with three paces. It says what the time is, and how long to wait for an instant."""

from ...shop.calendar import SECONDS, Unit
from ...shop.errors import InputError
from ...shop.ticks import NEVER, UNIT, Time
from ...shop.validation import MAX_HORIZON
from ..state.blackboard import Blackboard
from ..state.entries import Paced, RunConfig


def require_speed(speed: float) -> None:
    if not 1e-6 <= speed <= 1e6:
        raise InputError(f"The speed is {speed:g} time units a second, but must be above 0 and at most 1,000,000.")


class Clock:
    """As fast as the agents can go. `wall` is always in seconds since 1970."""

    grain: Time = UNIT // 100

    def reading(self, wall: float) -> Time:
        return NEVER

    def seconds_until(self, at: Time, wall: float) -> float | None:
        """None if the clock stands still."""
        return 0

    def run(self, reading: Time, wall: float) -> None:
        """An instant is settled."""

    def hold(self, reading: Time) -> None:
        """An instant is being settled."""

    def starts_later(self, wall: float) -> bool:
        """Whether time 0 has yet to come."""
        return False

    def instant(self, due: Time, wall: float) -> Time:
        """The time at which to deal with something that has fallen due."""
        return due

    def stamp(self, after: Time, wall: float) -> Time:
        """A round time for an event, strictly after the last instant."""
        return (max(self.reading(wall), after + self.grain)) // self.grain * self.grain


class PacedClock(Clock):
    """Moves at a set speed, and stands still while the agents settle an instant."""

    def __init__(self, pace: Paced, now: Time) -> None:
        self.speed, self.paused = pace.speed, pace.paused
        self._reading = max(now, pace.reading)
        self._since: float | None = None

    def reading(self, wall: float) -> Time:
        if self._since is None or self.paused:
            return self._reading
        return min(MAX_HORIZON, self._reading + round(max(0, wall - self._since) * self.speed * UNIT))

    def seconds_until(self, at: Time, wall: float) -> float | None:
        return None if self.paused else (at - self.reading(wall)) / UNIT / self.speed

    def run(self, reading: Time, wall: float) -> None:
        self._reading, self._since = max(reading, self._reading), wall

    def hold(self, reading: Time) -> None:
        self._reading, self._since = reading, None

    def change(self, pace: Paced, wall: float) -> None:
        self.speed, self.paused, self._reading = pace.speed, pace.paused, pace.reading
        self._since = None if self._since is None else wall


class RealClock(Clock):
    """The wall clock, which waits for nobody."""

    grain = UNIT // 10_000
    _PROMPT = 5.0

    def __init__(self, origin: float, unit: Unit) -> None:
        self._origin, self._seconds = origin, SECONDS[unit]

    def reading(self, wall: float) -> Time:
        return round((wall - self._origin) / self._seconds * UNIT)

    def seconds_until(self, at: Time, wall: float) -> float:
        return self._origin + at / UNIT * self._seconds - wall

    def starts_later(self, wall: float) -> bool:
        return wall < self._origin - 0.001

    def stamp(self, after: Time, wall: float) -> Time:
        """All that comes before the start is part of instant 0."""
        return after if after == 0 and self.starts_later(wall) else super().stamp(after, wall)

    def instant(self, due: Time, wall: float) -> Time:
        """A few seconds late counts as on time: an operation that just fills a shift could never start otherwise."""
        return due if self.seconds_until(due, wall) > -self._PROMPT else self.stamp(due, wall)


def clock_for(config: RunConfig, board: Blackboard, is_live: bool) -> Clock:
    if config.origin is not None:
        return RealClock(config.origin, board.shop.calendar.unit)
    return PacedClock(board.pace, board.now) if is_live else Clock()
