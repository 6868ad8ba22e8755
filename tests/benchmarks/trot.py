"""How far odometry is off under MuJoCo's physics.

PYTHONPATH=tests python tests/benchmarks/trot.py
"""

import math

import numpy as np

from support.physics import BUILDS, WALKS, Dog

SECONDS = 8


def main():
    print("| Walk | Reckoned | " + " | ".join(BUILDS) + " |")
    print("|---" * (2 + len(BUILDS)) + "|")
    worst_lean = 0
    for name, velocity in WALKS.items():
        cells = []
        for build in BUILDS.values():
            dog = Dog(build)
            dog.run(4)
            dog.walk(SECONDS, velocity)
            x, y, turn = dog.pose - dog.odometry
            cells.append(f"{100 * math.hypot(x, y):.0f} cm, {math.degrees(turn):+.0f}°")
            worst_lean = max(worst_lean, dog.worst_lean)
        way = 100 * np.hypot(*dog.odometry[:2]), math.degrees(dog.odometry[2])
        print(f"| {name} | {way[0]:.0f} cm, {way[1]:.0f}° | " + " | ".join(cells) + " |")
    print(f"\nThe trunk leaned by at most {math.degrees(worst_lean):.1f}°.")


if __name__ == "__main__":
    main()
