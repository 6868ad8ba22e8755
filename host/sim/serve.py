"""A simulated robot that keeps pace with the clock and serves the link on loopback."""

import math
import socket
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from aibonav.aibo.link.wires import SocketWire, wait_for_peers
from aibonav.aibo.stick.worker import Worker
from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, lib
from aibonav.sim.rooms.room import Room
from aibonav.sim.simulation import BATCH_S, Simulation

_LEARNING = (lib.AN_DO_LEARN_SPOT, lib.AN_DO_LEARN_ROOM)
_LONGEST_SHUTDOWN_S = 10


class ServedRobot:
    def __init__(self, room: Room, stick: Path, listener: socket.socket, seed: int) -> None:
        self._wires = [SocketWire(listener) for _ in range(lib.AN_WIRES)]
        self._worker = Worker(stick, self._wires)
        self.simulation = Simulation(room, self._worker, seed)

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
            self._serve_until(due)

    def switch_off(self) -> None:
        """Press the power button, so that the log ends in order."""
        self.simulation.power_button = True
        self.simulation.run(_LONGEST_SHUTDOWN_S, lambda: self.simulation.is_off)
        self._worker.flush()
        for wire in self._wires:
            wire.hang_up()

    def _carry(self, pose: tuple[float, float, float]) -> None:
        # The link waits meanwhile, or the next press would find the robot in the air.
        for wire in self._wires:
            wire.is_paused = True
        self.simulation.carry_to(pose)
        self.simulation.run(1)
        for wire in self._wires:
            wire.is_paused = False

    def _serve_until(self, due: float) -> None:
        while (left := due - time.monotonic()) > 0 and wait_for_peers(self._wires, left):
            if not self._worker.step(self.simulation.time_ms):
                time.sleep(min(left, 0.002))

    def _truth(self) -> str:
        x, y, heading = self.simulation.true_pose
        return f"truly at {x:.2f} m, {y:.2f} m, {math.degrees(heading):.0f}°"
