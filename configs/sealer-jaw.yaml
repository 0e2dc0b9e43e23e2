# The sealing jaw, a cam of sealer-shaft. Its data are assumed.
format: 1
name: sealer-jaw
speed: 240
cam: {rotation: ccw, base_radius: 50, width: 18, bore: 30}
follower: {type: oscillating, contact: roller, pivot_distance: 150, arm_length: 125, roller_radius: 16, inertia: 0.04}
closure: {type: spring, reserve: 0.5}
load: {over: position, table: [[0, 5], [6, 5], [8, 45]]}
motion:
  - {rise: 8, over: 80, law: poly345}
  - {dwell: 70}
  - {return: 8, over: 80, law: poly345}
  - {dwell: rest}
limits: {pressure_angle: 30, contact_stress: 700}
