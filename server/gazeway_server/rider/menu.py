"""Which screen the rider is on, and what picking a choice does."""

import math
import time
import zlib
from collections.abc import Callable

from pydantic import BaseModel

from gazeway.events import Event
from gazeway.trips.snapshot import Status
from gazeway_server.chair.service import ChairService
from gazeway_server.rider.screen import Action, Choice, Kind, PickContext, Screen, ScreenBuilder
from gazeway_server.rider.words import Translations

_NOTICE_SECONDS = 30.0  # s for which a trip's outcome or a refusal is shown
_OPEN_SECONDS = 120.0  # s until a screen closes by itself
_SHOWN_PICK_SECONDS = 4.0  # s
_CALM_OUTCOMES = (Event.ARRIVED, Event.STOPPED, Event.NUDGED, Event.REPLACED)


class LastPick(BaseModel):
    id: str
    label: str
    client: str


class Menu:
    """The chair's state decides the screen, unless the rider has opened one and the chair stands still."""

    def __init__(self, service: ChairService, words: Translations, by_state: ScreenBuilder) -> None:
        self.service, self.words, self.by_state = service, words, by_state
        self.serial = 0  # counts the screens opened, so that a slow answer cannot land on a later one
        self.pose_chosen_at = -math.inf
        self._open: ScreenBuilder | None = None
        self._closes_at, self._could_move = math.inf, False
        self._notice: tuple[Event, float] | None = None
        self._last_pick: tuple[LastPick, float] | None = None
        service.on_outcome = self.show_notice
        service.on_stop = self._close_if_could_move
        service.on_map = lambda: self.open(None)

    @property
    def screen(self) -> Screen:
        if self._open and (time.monotonic() > self._closes_at or self.service.orders.is_travelling):
            self.open(None)
        screen = (self._open or self.by_state)()
        report = self.service.report
        if self._open and report and report.snapshot.status is Status.FAULT:
            screen.detail, screen.is_warning = self.words.of(report.snapshot.events[0]), True
        screen.choices.append(self.choice("stop", "stop", lambda _: self.service.stop(), "stop"))
        screen.id = (
            f"{screen.name}-{self.serial}-{zlib.crc32(' '.join(choice.id for choice in screen.choices).encode()):x}"
        )
        return screen

    @property
    def notice(self) -> Event | None:
        return self._notice[0] if self._notice and time.monotonic() < self._notice[1] else None

    @property
    def has_warning(self) -> bool:
        return self.notice not in (None, *_CALM_OUTCOMES)

    @property
    def last_pick(self) -> LastPick | None:
        return self._last_pick[0] if self._last_pick and time.monotonic() < self._last_pick[1] else None

    def open(self, builder: ScreenBuilder | None, seconds: float = _OPEN_SECONDS, could_move: bool = False) -> None:
        """Every screen times out, so that the chair is never left one stray look away from moving."""
        is_scanning = self.service.rider_state.settings.uses_switches
        self._open, self._could_move, self._notice = builder, could_move, None
        self._closes_at = time.monotonic() + seconds * (3 if is_scanning else 1)
        self.serial += 1
        if builder is None and self.service.proposals.with_standing("seen"):
            self.service.proposals.settle("declined")

    def push(self, screen: Callable[[ScreenBuilder | None], Screen], seconds: float = _OPEN_SECONDS) -> None:
        """Opens a screen whose Back leads to the one that is open now."""
        back_to = self._open
        self.open(lambda: screen(back_to), seconds)

    def show_notice(self, event: Event) -> None:
        self._notice = event, time.monotonic() + _NOTICE_SECONDS

    async def pick(self, choice: Choice, context: PickContext) -> None:
        self._last_pick = (
            LastPick(id=choice.id, label=choice.label, client=context.client),
            time.monotonic() + _SHOWN_PICK_SECONDS,
        )
        if (result := choice.take(context)) is not None:
            await result

    def choice(self, key: str, icon: str, action: Action, kind: Kind = "main", moves: bool = False) -> Choice:
        return Choice(id=key, label=self.words(key), icon=icon, kind=kind, moves=moves).with_action(action)

    def link(self, key: str, icon: str, builder: ScreenBuilder | None, kind: Kind = "main") -> Choice:
        return self.choice(key, icon, lambda _: self.open(builder), kind)

    def tools(self, back_to: ScreenBuilder | None = None) -> list[Choice]:
        return [self.help_choice(), self.link("back", "back", back_to, "tool")]

    def help_choice(self) -> Choice:
        rider_state = self.service.rider_state
        return self.choice("help", "bell", lambda _: rider_state.call_help(), "tool")

    def _close_if_could_move(self) -> None:
        if self._could_move:
            self.open(None)
