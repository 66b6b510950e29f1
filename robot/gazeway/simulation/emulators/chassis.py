"""The simulated wheels and joystick that an emulated drive controls."""

import math

from gazeway.geometry import Twist
from gazeway.perception.readings import DriveStatus, Odometry, Reading
from gazeway.profile.drives import DriveProfile
from gazeway.simulation.drive import SimulatedDrive
from gazeway.simulation.simulator import Simulator

_JOYSTICK_SPEED = 0.5  # m/s at full deflection
_JOYSTICK_TURN_RATE = 0.8  # rad/s at full deflection


class Chassis:
    def __init__(self, drive: DriveProfile, simulator: Simulator) -> None:
        self.profile, self._simulator = drive, simulator
        self.joystick = 0.0, 0.0  # ahead and to the left, from -1 to 1
        self.metres, self.speeds = (0.0, 0.0), (0.0, 0.0)  # left and right, by the encoders
        self.status = DriveStatus(0.0)
        self.sensed: list[Reading] = []  # by sonars and a gyro, in this step
        self.timed_out_at = -math.inf  # when the drive last braked a moving chair for want of commands
        self._odometry: Odometry | None = None

    @property
    def by_joystick(self) -> Twist:
        return Twist(_JOYSTICK_SPEED * self.joystick[0], _JOYSTICK_TURN_RATE * self.joystick[1])

    def sense(self) -> None:
        simulator, track = self._simulator, self.profile.track_width
        self.sensed = simulator.sense()
        for reading in simulator.wheels.read(simulator.now):
            if isinstance(reading, DriveStatus):
                self.status = reading
            elif isinstance(reading, Odometry):
                seconds, self._odometry = reading.t - (self._odometry or reading).t, reading
                self.speeds = left, right = reading.twist.wheel_speeds(track)
                self.metres = self.metres[0] + left * seconds, self.metres[1] + right * seconds

    def drive(self, twist: Twist) -> None:
        assert isinstance(self._simulator.wheels, SimulatedDrive)
        self._simulator.wheels.send(twist, self._simulator.now)

    def time_out(self) -> None:
        """The drive's watchdog has expired. Its brake acts at once, without the delay that commands have."""
        self.timed_out_at = self._simulator.now
        if isinstance(self._simulator.wheels, SimulatedDrive):
            self._simulator.wheels.brake()
