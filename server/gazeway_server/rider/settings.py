"""The rider's own settings."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from gazeway.trips.orders import Prefer

_WARNING_SECONDS = 0.6  # s for which the chime sounds before the chair moves


class RiderSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)

    input: Literal["mouse_dwell", "click", "tracker", "tracker_click", "one_switch", "two_switches"] = "mouse_dwell"
    choose_seconds: float = Field(0.8, ge=0.3, le=3, description="The dwell time of a choice that moves nothing.")
    start_seconds: float = Field(1.0, ge=0.8, le=4, description="The dwell time that sets the chair moving.")
    stop_seconds: float = Field(0.2, ge=0.1, le=0.5)
    eyes_lost_seconds: float = Field(2.0, ge=0.5, le=10, description="This long without gaze stops a moving chair.")
    scan_seconds: float = Field(1.2, ge=0.5, le=5, description="Each step of one-switch scanning.")
    least_confidence: float = Field(0.8, ge=0.5, le=1, description="A client's pick below this does nothing.")
    target_size: Literal["standard", "large", "largest"] = "standard"
    speed: float = Field(1.0, ge=0.3, le=1, description="A share of the chair's limit.")
    sound: Literal["off", "chime", "speech"] = "chime"
    colours: Literal["light", "dark", "contrast"] = "light"
    show_particles: bool = True
    show_scan: bool = True

    @property
    def order(self) -> Prefer:
        return Prefer(self.speed, 0.0 if self.sound == "off" else _WARNING_SECONDS)

    @property
    def uses_switches(self) -> bool:
        return self.input in ("one_switch", "two_switches")

    def changed(self, **changes: object) -> "RiderSettings":
        return RiderSettings.model_validate(self.model_dump() | changes)
