"""A log whose laser mounting has been checked against its wheels, and corrected where the evidence is clear."""

from collections.abc import Iterator
from pathlib import Path

from gazeway.logs.mounting_check import Disagreement, Mounting, MountingCheck
from gazeway.logs.opening import open_log
from gazeway.logs.recording import LoggedScan, LogOptions

_DISAGREE = "the laser and the wheels disagree"


class CheckedLog:
    def __init__(self, source: str | Path, options: LogOptions) -> None:
        self._log, self._options = open_log(source, options), options
        self._correction: Mounting | None = None
        self.mounting_notes: list[str] = []
        self.is_heading_known = True  # otherwise a scan that fits the map does not tell which way the chair faces
        if "camera" not in options.sensors and (disagreement := self._disagreement()):
            self._settle(disagreement)

    @property
    def notes(self) -> list[str]:
        """Each once, though the log's beginning is read twice."""
        return list(dict.fromkeys([*self._log.notes, *self.mounting_notes]))

    @property
    def share_read(self) -> float:
        return self._log.share_read

    def sweeps(self) -> Iterator[LoggedScan]:
        for sweep in self._log.sweeps():
            scan = self._correction.applied_to(sweep.scan) if self._correction else sweep.scan
            yield LoggedScan(scan, sweep.odometry, sweep.turning, sweep.picture, sweep.has_odometry)

    def _disagreement(self) -> Disagreement | None:
        check = None
        for sweep in self._log.sweeps():
            check = check or MountingCheck(sweep.scan.mounting)
            check.add(sweep.scan, sweep.odometry if sweep.has_odometry else None)
            if check.has_seen_enough:
                break
        return check.disagreement() if check else None

    def _settle(self, disagreement: Disagreement) -> None:
        """What the user has stated is never overruled."""
        fitting, stated = disagreement.fitting, self._options.mounting
        if fitting is None:
            self.is_heading_known = not disagreement.is_heading_wrong
            self.mounting_notes = [f"{_DISAGREE}{_unexplained(disagreement.heading)}"]
            return
        is_overruling = (stated and not fitting.is_like(stated)) or (self._options.upside_down and fitting.is_mirrored)
        if is_overruling:
            self.is_heading_known = not disagreement.is_heading_wrong
            outcome = "the options given are used all the same, so leave them out or correct them"
        else:
            self._correction, outcome = fitting._replace(pose=stated or fitting.pose), "that mounting is used"
        self.mounting_notes = [f"{_DISAGREE}: the scans move as if the laser were {_described(fitting)}; {outcome}"]
        if fitting.is_mirrored:
            self.mounting_notes.append("swapped wheels look like a laser upside down, and would give a mirrored map")


def _unexplained(heading: float | None) -> str:
    if heading is None:
        return ", and the drive shows no mounting that fits; check --laser, --upside-down, and the wheels' signs"
    return (
        f": the laser seems to face {heading:g}, but the drive does not show where it is; try --laser X,Y,{heading:g}"
    )


def _described(mounting: Mounting) -> str:
    return f"{'the other way up, ' * mounting.is_mirrored}at --laser {','.join(f'{one:g}' for one in mounting.pose)}"
