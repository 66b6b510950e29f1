"""Every word that the rider sees or hears, in English or from a translated copy."""

import json
from pathlib import Path
from string import Template

import gazeway_server
from gazeway.errors import GazewayError
from gazeway.events import Event
from gazeway.files.text import read_text
from gazeway.resources import bundled_folder

_ENGLISH = bundled_folder(gazeway_server.__file__, "web", "web") / "words.json"


class Translations:
    def __init__(self, translation: Path | None = None) -> None:
        self.all: dict[str, str] = json.loads(read_text(_ENGLISH))
        self.all |= {f"event.{event.code}": event.for_rider for event in Event}
        if translation:
            self.all |= self._checked(translation)

    def __call__(self, key: str, **values: object) -> str:
        return Template(self.all[key]).safe_substitute(values)

    def of(self, event: Event) -> str:
        return self.all[f"event.{event.code}"]

    def duration(self, seconds: float) -> str:
        if seconds < 90:
            return self("about_seconds", count=max(5, 5 * round(seconds / 5)))
        return self("about_minutes", count=round(seconds / 60))

    def _checked(self, path: Path) -> dict[str, str]:
        try:
            translated = json.loads(read_text(path, may_guess=False))
        except (ValueError, RecursionError) as error:
            raise GazewayError(f"{path} is not valid JSON: {error}") from error
        if not isinstance(translated, dict):
            raise GazewayError(f"{path} must hold one JSON object, as `gazeway words` prints")
        for key, text in translated.items():
            if key not in self.all:
                raise GazewayError(f"{path}: there is no phrase named {key!r}")
            if not isinstance(text, str) or not text.strip():
                raise GazewayError(f"{path}: {key} must be text, and not empty")
            if unknown := set(Template(text).get_identifiers()) - set(Template(self.all[key]).get_identifiers()):
                raise GazewayError(f"{path}: {key} has no ${unknown.pop()} to fill in")
        return translated
