# The knife, a cam of sealer-shaft. Its data are assumed.
format: 1
name: sealer-knife
speed: 240
cam: {rotation: ccw, base_radius: 45, width: 14, bore: 30}
follower: {type: translating, contact: roller, roller_radius: 13, mass: 1.5}
closure: {type: spring, preload: 120, stiffness: 8}
motion:
  - {rise: 12, over: 60, law: cycloidal}
  - {return: 12, over: 60, law: cycloidal}
  - {dwell: rest}
limits: {pressure_angle: 30, contact_stress: 700}
