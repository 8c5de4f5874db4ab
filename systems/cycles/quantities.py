"""What the columns of a cycle are called."""

from systems.files import units
from systems.files.reader import Quantity

_SPEED_NAMES = ("speed", "velocity", "v", "vel", "spd", "geschwindigkeit", "vitesse", "velocidad")

SPEED = Quantity(
    "speed",
    units.SPEED,
    names=(*_SPEED_NAMES, "kmh", "kph", "kmph", "mph", "mps"),
    unless=(
        *("wind", "air", "motor", "engine", "fan", "pump", "vertical", "lateral"),
        *("limit", "max", "min", "mean", "average", "avg", "accuracy", "error", "accel", "acceleration"),
    ),
)
GRADE = Quantity(
    "grade",
    units.RATIO | units.ANGLE,
    names=("grade", "gradient", "slope", "incline", "inclination", "steigung"),
    unless=("temperature", "temp", "fuel", "oil"),
)
ELEVATION = Quantity(
    "elevation",
    units.LENGTH,
    names=("elevation", "altitude", "elev", "alt", "höhe", "hoehe"),
    unless=("sun", "solar", "gain", "accuracy", "error"),
)
AMBIENT = Quantity(
    "ambient",
    units.TEMPERATURE,
    names=(
        *("ambient", "ambienttemperature", "ambienttemp", "ambientairtemperature", "amb", "tamb", "tambient"),
        *("outsidetemperature", "outsidetemp", "outsideairtemperature", "outdoortemperature", "oat"),
        *("aussentemperatur", "umgebungstemperatur"),
    ),
    unless=("pressure", "humidity", "light"),
)
SUN = Quantity(
    "sun",
    units.IRRADIANCE,
    names=("sun", "solar", "irradiance", "solarirradiance", "solarradiation", "insolation", "ghi"),
    unless=("elevation", "azimuth", "angle", "roof"),
)

# A table of segments, as the regulations print the NEDC.
START_SPEED = Quantity("speed", units.SPEED, ("startspeed", "startvelocity", "initialspeed", "speedstart", "vstart"))
END_SPEED = Quantity("speed", units.SPEED, ("endspeed", "endvelocity", "finalspeed", "speedend", "vend"))
DURATION = Quantity("time", units.TIME, ("duration",))
ACCELERATION = Quantity("acceleration", units.ACCELERATION, ("acceleration", "accel", "a"))
