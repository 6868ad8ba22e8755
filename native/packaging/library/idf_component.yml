version: "@VERSION@"
description: A visual compass that tells a robot's heading and position from its camera
license: MIT
