"""The walk that `footfall demo` takes."""

from footfall_sim.walker.person import Person
from footfall_sim.walker.routes import curve, stairs, stand, straight, turn
from footfall_sim.walker.sensor import Sensor
from footfall_sim.walker.walk import Walk, simulate

ROUTE = (
    stand(3),
    straight(9),  # along the hall
    turn(90),
    straight(2),
    stairs(10),  # two flights, with a landing between them
    straight(1.3),
    stairs(10),
    straight(2),
    turn(90),
    straight(3),  # the gallery upstairs
    straight(15, "jog"),
    straight(2.5),
    turn(90),
    straight(1.4),
    stairs(-10),
    turn(90),
    stairs(-10),
    straight(1.3),
    turn(-90),
    straight(2.2),
    curve(90, radius_m=3.8),  # round the atrium, and back to the door
    straight(2.7),
    stand(3),
)
SENSOR = Sensor(
    mounting_deg=(35, 22, -8),
    accel_bias_mps2=(0.06, -0.04, 0.09),
    gyro_bias_radps=(0.02, -0.035, 0.012),
    accel_scale_error=(0.002, -0.001, 0.002),
    gyro_scale_error=(0.001, -0.001, 0.001),
)


def demo_walk(seed: int = 0) -> Walk:
    """A closed route through two floors of a building, with a slightly imperfect sensor strapped on askew."""
    return simulate(ROUTE, Person(), SENSOR, seed)
