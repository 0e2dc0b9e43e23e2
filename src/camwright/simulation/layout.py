"""The columns of the arrays that the compiled time stepping reads and writes.

Numba renews its cache only when `stepping.py` changes, so touch that file after changing a number here.
"""

# Each piece of a cam's motion starts at START. LIFT begins the four coefficients of the cubic that the cam calls for.
# PLAY and LOAD are each followed by their slope over the cam angle. The last two are torques for a unit of effort
# beyond that of virtual power, which friction takes on each flank.
START, LIFT, PLAY, LOAD, HEADING, MAIN_LOSS, SECOND_LOSS, PIECE_COLUMNS = 0, 1, 5, 7, 9, 10, 11, 12

# At each knot of the member's position are the inverse of its reduced mass, half the mass's slope, and the efforts that
# resist it. EDGE counts the steps of the load below the knot. PER_SPAN is the inverse of the distance to the next.
POSITION, PER_MASS, HALF_MASS_SLOPE, WEIGHT, SPRING, ON_RISE, ON_RETURN, EDGE, PER_SPAN, KNOT_COLUMNS = range(
    10
)

# Each elastic cam has these values in a load case. Its angle is LEAD ahead of the shaft's. A HOLDS_BOTH_WAYS train has
# no gap at all, and one with ONE_FLANK has nothing to pull it back. FREQUENCY is the train's natural one.
LEAD, STIFFNESS, DAMPING, FREQUENCY, LOAD_FACTOR, MASS_FACTOR, SPRING_FACTOR, SEAT, FLANKS, CAM_COLUMNS = (
    range(10)
)
HOLDS_BOTH_WAYS, ONE_FLANK, TWO_FLANKS = range(3)

# Each elastic cam's pieces and knots are these ranges of rows. The last three are the rows that were last used.
FIRST_PIECE, END_PIECE, FIRST_KNOT, END_KNOT, PIECE, KNOT, INTENDED_PIECE, INDEX_COLUMNS = range(8)

# The shaft has these values in a load case. It is rigid where TORSION is 0. STEP is the longest step, as a cam angle.
# The motion repeats if a turn changes its state by less than TOLERANCE. It starts at the sample FIRST of a turn, has
# SETTLING more to forget that start, and then RECORDED more.
SPEED, TORSION, SHAFT_DAMPING, INERTIA, STEP, TOLERANCE, FIRST, SETTLING, RECORDED, SHAFT_COLUMNS = range(10)

# The cams without elasticity have the first two rows, at even angles from 0 to 2π. A drive whose speed varies adds its
# speed over the mean, and its acceleration.
TORQUE, RIGID_INERTIA, SPEED_SHARE, ACCELERATION, RIGID_ROWS = range(5)

# The record of the first cam has these rows. EFFORT and ERROR are those of one turn, and the others are the extremes
# of all that are recorded, between the samples too. HOLDING is the effort that the train would carry if it could
# pull. LANDING is the speed at which a flank is struck, and SEATING that at which the lash closes or the seat is.
EFFORT, ERROR, MOST_EFFORT, MOST_ERROR, AMPLITUDE, LANDING, SEATING, LEAST_EFFORT, LEAST_ERROR, HOLDING = (
    range(10)
)
ROWS = 10
