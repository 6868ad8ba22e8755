"""A simulated robot that keeps pace with the clock and serves the link on loopback."""

import math
import time
from collections.abc import Callable, Iterator

from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, lib
from aibonav.sim.faults import Faults
from aibonav.sim.program import Program
from aibonav.sim.rooms.room import Room
from aibonav.sim.simulation import BATCH_S, Simulation

_LEARNING = (lib.AN_DO_LEARN_SPOT, lib.AN_DO_LEARN_ROOM, lib.AN_DO_END_MAP, lib.AN_DO_EXPLORE)
_LONGEST_SHUTDOWN_S = 30  # it may be saving a room


class ServedRobot:
    def __init__(
        self, room: Room, program: Program, seed: int, faults: Faults | None = None
    ) -> None:
        self._program = program
        self.simulation = Simulation(room, program.worker, seed, None, program.runtime, faults)

    def run(
        self,
        speed: float,
        carry_to: tuple[float, float, float] | None,
        is_stopped: Callable[[], bool],
    ) -> Iterator[str]:
        """Yield a line as each behaviour ends, until it is stopped or switches itself off."""
        simulation, ended, due = self.simulation, 0, time.monotonic()
        while not simulation.is_off and not is_stopped():
            simulation.step()
            status = simulation.status
            if status.ended != ended:
                ended = status.ended
                yield f"{BEHAVIOURS[status.previous]}: {OUTCOMES[status.outcome]}; {self._truth()}"
                has_learned = status.previous in _LEARNING and status.outcome == lib.AN_OUTCOME_DONE
                if carry_to and has_learned:
                    self._carry(carry_to)
                    yield f"carried; {self._truth()}"
            due = max(due + BATCH_S / speed, time.monotonic())
            self._program.serve_until(due, simulation.time_ms)

    def switch_off(self) -> None:
        """Press the power button, so that the log ends in order."""
        self.simulation.power_button = True
        self.simulation.run(_LONGEST_SHUTDOWN_S, lambda: self.simulation.is_off)
        self._program.close()

    def _carry(self, pose: tuple[float, float, float]) -> None:
        # The link waits meanwhile, or the next press would find the robot in the air.
        self._program.pause_link(True)
        self.simulation.carry_to(pose)
        self.simulation.run(1)
        self._program.pause_link(False)

    def _truth(self) -> str:
        x, y, heading = self.simulation.true_pose
        return f"truly at {x:.2f} m, {y:.2f} m, {math.degrees(heading):.0f}°"
