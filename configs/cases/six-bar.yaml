# Stephenson's six-bar. Seen from the cam, the plate and its three links are a triad, and so no series of dyads.
name: six-bar
speed: 180
gravity: true
linkage:
  points: {O: [160, 0], R: [40, 80], A: [170, 120], B: [330, 150], C: [400, 230], D: [430, 110], P: [480, 370], Q: [460, -50]}
  links:
    frame: [O, P, Q]
    lever: {points: [O, R, A], mass: 1.5, inertia: 0.006}
    rod: {points: [A, B], mass: 0.4, inertia: 0.001}
    plate: {points: [B, C, D], mass: 2, inertia: 0.004}
    hanger: {points: [P, C], mass: 0.5, inertia: 0.001}
    rocker: {points: [Q, D], mass: 0.8, inertia: 0.002, moment: 3}
cam: {width: 16, bore: 30}
follower: {type: linkage, at: R, roller_radius: 18, moves: {point: B, direction: 0}}
closure: groove
load: 90
motion:
  - {rise: 15, over: 120, law: cycloidal}
  - {dwell: 40}
  - {return: 15, over: 120, law: poly345}
  - {dwell: rest}
