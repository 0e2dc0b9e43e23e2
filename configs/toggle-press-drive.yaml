# A lever and a rod close a toggle of 150 + 150 mm, with 30 kN over the last 2 mm. The motor, the ratio and the
# flywheel are chosen for strokes that may be empty. The layout and the links' masses are assumed.
format: 1
name: toggle-press-drive
speed: 60
gravity: true
linkage:
  points: {O: [240, 0], R: [70, 130], A: [240, 190], K: [498, 190], P: [560, 326.6], C: [560, 53.4], S: [150, 69], F: [200, -200]}
  links:
    frame: [O, P, F]
    lever: {points: [O, R, A, S], mass: 7, centre: [190, 80], inertia: 0.05}
    rod: {points: [A, K], mass: 2.5, inertia: 0.015}
    upper: {points: [P, K], mass: 3, inertia: 0.007}
    lower: {points: [K, C], mass: 3, inertia: 0.007}
    ram: {points: [C], slides: 270, mass: 18}
cam: {width: 32, bore: 50, hub: {diameter: 90, length: 40}}
follower: {type: linkage, at: R, roller_radius: 40, moves: ram, friction: {pins: 0.01, pin_diameter: 30}}
closure: {type: spring, between: [S, F], preload: 1100, stiffness: 3}
load: {over: position, rise: [[0, 0], [22.5, 0], [23, 30 kN], [25, 30 kN]], return: 0}
motion:
  - {rise: 25, over: 160, law: poly345}
  - {dwell: 10}
  - {return: 25, over: 130, law: poly345}
  - {dwell: rest}
duty: {load: [0, 1]}
shaft: {fluctuation: 0.05}
drive:
  motor: induction
  efficiency: 0.95
  limits: {reverse_torque: 20}    # when the press runs empty, its spring drives the gearbox back
