"""The ERS-7's primitives, by the locators of Sony's Model Information.

A primitive's ID is its index in LOCATORS. The sensors come first, so that is also its row in an
array of readings.
"""

_HEAD = "PRM:/r1/c1/c2/c3"
_LEG_NUMBERS = (2, 3, 4, 5)  # left front, left rear, right front, right rear

NECK_PAN_NOD = ["PRM:/r1/c1-Joint2:11", "PRM:/r1/c1/c2-Joint2:12", f"{_HEAD}-Joint2:13"]
# Each leg's swing, spread and knee.
LEG_JOINTS = [
    f"PRM:/r{leg}{chain}-Joint2:{leg}{joint}"
    for leg in _LEG_NUMBERS
    for joint, chain in enumerate(("/c1", "/c1/c2", "/c1/c2/c3"), 1)
]
_MOUTH_AND_TAIL = [f"{_HEAD}/c4-Joint2:14", "PRM:/r6/c1-Joint2:61", "PRM:/r6/c2-Joint2:62"]
JOINTS = [*_MOUTH_AND_TAIL, *LEG_JOINTS, *NECK_PAN_NOD]

ACCELEROMETER = [f"PRM:/a{axis}-Sensor:a{axis}" for axis in (1, 2, 3)]  # backward, left, down
# The back's front, middle and rear, and the head.
BUTTONS = [*(f"PRM:/t{number}-Sensor:t{number}" for number in (4, 3, 2)), f"{_HEAD}/t1-Sensor:t1"]
PAWS = [f"PRM:/r{leg}/c1/c2/c3/c4-Sensor:{leg}4" for leg in _LEG_NUMBERS]
RANGES = [f"{_HEAD}/p1-Sensor:p1", f"{_HEAD}/p2-Sensor:p2", "PRM:/p1-Sensor:p1"]  # near, far, chest
_CHIN_AND_WLAN = [f"{_HEAD}/c4/s5-Sensor:s5", "PRM:/b1-Sensor:b1"]
SENSORS = [*ACCELEROMETER, *RANGES, *_CHIN_AND_WLAN, *PAWS, *BUTTONS, *JOINTS]

CAMERA = f"{_HEAD}/i1-FbkImageSensor:F1"
FACE_LIGHTS = [f"{_HEAD}/l{letter}-LED3:l{letter}" for letter in "abcdefghijklmn"]
# From front to rear.
BACK_COLOUR_LIGHTS = [f"PRM:/l{letter}-LED3:l{letter}" for letter in "uwy"]
BACK_WHITE_LIGHTS = [f"PRM:/l{letter}-LED3:l{letter}" for letter in "vxz"]
# The head's colour and white, the mode's red, green and blue, and the wireless light.
SWITCHED_LIGHTS = [f"{_HEAD}/l{number}-LED2:l{number}" for number in range(1, 7)]
DIMMED_LIGHTS = [*FACE_LIGHTS, *BACK_COLOUR_LIGHTS, *BACK_WHITE_LIGHTS]

LOCATORS = [*SENSORS, CAMERA, *DIMMED_LIGHTS, *SWITCHED_LIGHTS]


def ids(locators: list[str]) -> list[int]:
    return [LOCATORS.index(locator) for locator in locators]
