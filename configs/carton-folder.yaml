# The flagship: a rocker that folds a carton flap 450 times a minute. It uses all seven stages.
# The load and inertia are assumed. The rollers are usual sizes of stud-type track rollers.
format: 1
name: carton-folder
description: Flap folder of a cartoning machine. The designer's first guess is overstressed.
speed: 450
cam: {rotation: ccw, base_radius: 45, width: 14, bore: 30}
follower:
  type: oscillating
  contact: roller
  pivot_distance: 160
  arm_length: 140
  roller_radius: 13
  inertia: 0.045
  pivot_radius: 20
closure: {type: spring, reserve: 0.5}
load: 40
motion:
  - {rise: 12, over: 100, law: cycloidal}
  - {dwell: 40}
  - {return: 12, over: 100, law: cycloidal}
  - {dwell: rest}
limits:
  pressure_angle: 30
  contact_stress: 420
  torque: 22
  max_radius: 90
  clearance: 8
  jerk: 3e7              # deg/s³
optimize:
  minimize: contact_stress
  vary:
    cam.base_radius: [35, 80]
    follower.arm_length: [110, 180]
    follower.roller_radius: {choices: [13, 16, 17.5, 20]}
  laws: {family: polynomial, degree: 9}
minimize_phase: {segments: [1, 3], equal: true}
balancer:
  loader: spring
  follower: {mass: 0.8}
export:
  machining: {cutter_diameter: 12}
