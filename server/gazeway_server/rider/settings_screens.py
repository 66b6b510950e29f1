"""The screens on which the rider changes their settings."""

import math
from collections.abc import Sequence

from gazeway_server.rider.menu import Menu
from gazeway_server.rider.screen import Choice, Screen, ScreenBuilder

SPEEDS = (0.4, 0.6, 0.8, 1.0)
_VALUES: dict[str, Sequence[object]] = {
    "input": ("mouse_dwell", "tracker", "tracker_click", "click", "one_switch", "two_switches"),
    "choose_seconds": (0.5, 0.8, 1.0, 1.5, 2.0),
    "start_seconds": (1.0, 1.5, 2.0, 3.0),
    "stop_seconds": (0.1, 0.2, 0.3, 0.4),
    "eyes_lost_seconds": (1.0, 2.0, 3.0, 5.0),
    "scan_seconds": (0.6, 0.9, 1.2, 1.8, 2.5),
    "target_size": ("standard", "large", "largest"),
    "speed": SPEEDS,
    "sound": ("off", "chime", "speech"),
    "colours": ("light", "dark", "contrast"),
    "show_particles": (True, False),
    "show_scan": (True, False),
}
_GROUPS = {
    "settings": {
        "input": "eye",
        "timing": "clock",
        "display": "sun",
        "speed": "faster",
        "sound": "sound",
        "accuracy": "target",
    },
    "timing": dict.fromkeys(
        ("choose_seconds", "start_seconds", "stop_seconds", "eyes_lost_seconds", "scan_seconds"), "clock"
    ),
    "display": {"target_size": "target", "colours": "sun", "show_particles": "dots", "show_scan": "dots"},
}
# A bad value of these could leave the rider unable to choose, so a change reverts unless it is confirmed.
_NEEDS_TRIAL = ("input", "choose_seconds", "scan_seconds")


def settings_screen(menu: Menu, group: str = "settings") -> Screen:
    def here() -> Screen:
        return settings_screen(menu, group)

    def entry(key: str, icon: str) -> Choice:
        if key in _GROUPS:
            return menu.link(key, icon, lambda: settings_screen(menu, key))
        return menu.link(key, icon, lambda: _accuracy(menu, here) if key == "accuracy" else _values(menu, key, here))

    entries = [entry(key, icon) for key, icon in _GROUPS[group].items()]
    back_to = None if group == "settings" else lambda: settings_screen(menu)
    return Screen(
        name=group, headline=menu.words(group), choices=[*entries, *menu.tools(back_to), *_done(menu, back_to)]
    )


def _done(menu: Menu, back_to: ScreenBuilder | None) -> list[Choice]:
    return [menu.link("done", "home", None, "tool")] if back_to else []


def _label(menu: Menu, key: str, value: object) -> str:
    if key == "speed":
        return menu.words(f"speed.{value}")
    if key.endswith("seconds"):
        return menu.words("seconds", count=f"{value:g}")
    return menu.words(("shown" if value else "hidden") if isinstance(value, bool) else f"{key}.{value}")


def _values(menu: Menu, key: str, back_to: ScreenBuilder) -> Screen:
    rider_state = menu.service.rider_state

    def take(value: object) -> None:
        if key in _NEEDS_TRIAL and value != getattr(rider_state.settings, key):
            rider_state.try_settings(**{key: value})
            menu.open(lambda: _trial(menu, key, value, back_to))
        else:
            menu.service.save_settings(**{key: value})

    def choice(value: object) -> Choice:
        is_chosen = getattr(rider_state.settings, key) == value
        label, icon = _label(menu, key, value), "chosen" if is_chosen else "unchosen"
        return Choice(id=f"{key}:{value}".lower(), label=label, icon=icon, is_chosen=is_chosen).with_action(
            lambda _: take(value)
        )

    choices = [*map(choice, _VALUES[key]), *menu.tools(back_to), *_done(menu, back_to)]
    return Screen(name=key, headline=menu.words(key), detail=menu.words(f"{key}.about"), choices=choices)


def _trial(menu: Menu, key: str, value: object, back_to: ScreenBuilder) -> Screen:
    rider_state, words = menu.service.rider_state, menu.words
    if not rider_state.trial_seconds_left:
        return back_to()
    keep = menu.choice("keep", "chosen", lambda _: menu.service.save_settings(**{key: value}))
    return Screen(
        name="trial",
        headline=words("keep_question", name=_label(menu, key, value)),
        detail=words("undoes_itself", count=5 * math.ceil(rider_state.trial_seconds_left / 5)),
        choices=[keep, menu.choice("undo", "back", lambda _: rider_state.try_settings()), menu.help_choice()],
    )


def _accuracy(menu: Menu, back_to: ScreenBuilder) -> Screen:
    """The page shows the dots and measures, then offers the one size that it suggests."""

    def choice(size: object) -> Choice:
        def take(_: object) -> None:
            menu.service.save_settings(target_size=size)
            menu.open(back_to)

        return Choice(
            id=f"target_size:{size}",
            label=menu.words("use_size", size=_label(menu, "target_size", size)),
            icon="target",
        ).with_action(take)

    choices = [*map(choice, _VALUES["target_size"]), *menu.tools(back_to)]
    return Screen(name="accuracy", headline=menu.words("follow_the_dot"), choices=choices)
