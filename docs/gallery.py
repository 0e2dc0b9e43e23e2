"""The gallery: each bundled example with its picture, its spec and what it teaches."""

from support.specs import EXAMPLES

INTRODUCTION = """# Gallery

`camwright new NAME` writes any of these specs, with the files that it names. Each picture shows the spec as it is written, before any search.
"""
TEACHES = {
    "First steps": {
        "starter": "Every section of [a spec](spec.md), with a comment on each key.",
        "carton-folder": "The flagship uses all seven stages: a drawn linkage, free laws, shorter moves, parts to order and a balancer.",
        "slider-offset": "An offset follower, a clockwise cam and weight, in the [frame](conventions.md) of a layout.",
        "dosing-plunger": "Stepped rises, closure by weight alone, and files in inches.",
    },
    "Followers and closures": {
        "valve-tappet": "A flat face with friction in its guide, and the search for the smallest cam.",
        "paper-stop": "An oscillating flat face, and an optimal law for the least acceleration.",
        "rocker-flat": "A flat face that is set off from its pivot.",
        "flying-shear": "A groove, a stretch at constant velocity with laws that join it, and a hub with bolts.",
        "loom-sley": "A conjugate pair, which needs no spring.",
        "barrel-slider": "The shortest spec of a [barrel cam](barrel.md).",
        "drum-pusher": "A barrel cam with a swinging arm, and the least drum over a duty.",
    },
    "Linkages": {
        "flap-tucker": "A [linkage](linkage.md) typed from its layout drawing, with a spring between two of its points.",
        "toggle-press": "A slide at the end of a linkage, and forces that a toggle multiplies.",
        "six-bar": "A linkage that is no series of dyads.",
        "five-bar": "[Two cams on one linkage](linkage.md#several-cams-on-one-linkage), each of which depends on both motions.",
        "walking-beam": "A tool's path that is shaped by the obstacles that it must clear.",
        "tablet-ejector": "A [chain](conventions.md#chains) of presets behind a rocker, and a load from a file.",
        "transfer-finger": "A roller on the coupler of a four-bar, with optimised dimensions.",
        "five-link": "The same kind of mechanism with given dimensions.",
    },
    "Duty and vibration": {
        "duty-slider": "Why an optimum must hold over a [duty](duty.md): from rest to overspeed, loaded and empty.",
        "duty-rocker": "A train that resonates within its range of speeds.",
        "valve-lobe": "[Lash and ramps](simulation.md#a-valve-lobe), a simulated train, and the most lift area.",
        "placement-head": "Laws that are shaped to leave little residual vibration.",
    },
    "Machines": {
        "pick-traverse": "The [highest speed](timing.md) of two cams, whose moves overlap as far as an interlock allows.",
        "pick-lift": "A cam with two lobes. It is the second cam of `pick-traverse`.",
        "assembly-station": "Six [named cams](machine.md), twelve interlocks and two obstacles, timed together.",
        "sealer-shaft": "Phases that are chosen for the least ripple, a measured torque, and a balancer for the rest.",
        "sealer-jaw": "A cam in a file of its own, which `sealer-shaft` names.",
        "sealer-knife": "The third cam of `sealer-shaft`.",
    },
    "Drives and balancers": {
        "driven-slide": "A stated [motor](drive.md), and what its sagging speed does to the forces.",
        "toggle-press-drive": "A motor, a ratio and a flywheel that are chosen for loaded and empty strokes.",
        "shuttle-balanced": "An inertia loader that [balances](drive.md#the-balancer) a motion without dwells.",
        "needle-bar": "Both loaders together, for a torque that is even at any speed.",
    },
    "In the office": {
        "feeder": "A [family](office.md) of twelve sizes from one table.",
        "worn-cam": "From measured points to a [replacement](retrofit.md).",
    },
    "Published cases": {
        "rocker-inertial": "The model mechanism of Zinchenko et al., by which the optimiser is [validated](validation.md).",
        "rocker-torque": "The same mechanism under a constant moment.",
        "book-block-press": "Their book-block press, with relations between its dimensions.",
        "matcam": "Half laws and a load over the cam angle, from KU Leuven's matcam.",
    },
}


def gallery_page():
    lines = [INTRODUCTION]
    for title, examples in TEACHES.items():
        lines.append(f"## {title}\n")
        for name, text in examples.items():
            spec = f"```yaml\n{EXAMPLES[name].read_text('utf-8')}```"
            lines.append(
                f"### {name}\n\n{text}\n\n![The mechanism and the motion of {name}](images/gallery/{name}.svg)\n"
            )
            lines.append(f'<details markdown="1"><summary>{name}.yaml</summary>\n\n{spec}\n\n</details>\n')
    return "\n".join(lines)
