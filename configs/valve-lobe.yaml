# A valve lobe with ramps, for the most lift area at 3600 cam rpm. Its damping is assumed, and must be measured.
name: valve-lobe
speed: 3600
cam: {base_radius: 17, width: 14, material: chilled iron}
follower: {type: translating, contact: flat, mass: 0.109, lash: 0.25}
closure: {type: spring, preload: 230, stiffness: 38}
motion:
  - {rise: 0.05, over: 8, law: half_cycloid_from_rest}     # the ramp, 0.3 high, at 0.0125 mm/deg
  - {rise: 0.25, over: 20, law: constant_velocity}
  - {rise: 9.95, over: 65, start: neighbour, end: {velocity: 0, acceleration: -0.006}}
  - {return: 9.95, over: 65, start: neighbour, end: neighbour}
  - {return: 0.25, over: 20, law: constant_velocity}
  - {return: 0.05, over: 8, law: half_cycloid_to_rest}
  - {dwell: rest}
dynamics: {stiffness: 18 kN/mm, damping: 0.1}
duty: {speeds: [600, 3600]}
limits: {contact_stress: 700, face_length: 29.8}     # with the width, this fits a bucket of 33
optimize:
  maximize: lift_area
  vary: {motion.3.end.acceleration: [-0.009, -0.003]}     # at the nose
  laws: {family: spline, segments: [3, 4]}
