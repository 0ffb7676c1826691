"""What the models that report a shaft's speed have in common."""

import math

from headrace_turbines.theory.hydrokinetic import synchronous_speed

RPM = 2 * math.pi / 60
GENERATOR_SPEED = float(synchronous_speed(frequency=60, poles=4))
