from support.drawn import TOGGLE
from support.specs import changed

_LEVER, _RAM = "linkage.links.lever", "linkage.links.ram"
_POINT = changed(TOGGLE, {"follower.moves": {"point": "K", "direction": 0}})
_SLOTTED = changed(
    TOGGLE,
    {
        f"{_RAM}.points": [],
        f"{_RAM}.slots": {"C": 0},
        "linkage.links.frame": {"points": ["O", "P", "F"], "slots": {"C": 90}},
    },
)
_FLAT = changed(
    TOGGLE,
    {"follower.contact": "flat", "follower.roller_radius": None, "motion.1.rise": 8, "motion.3.return": 8},
)

CHECKED = {
    "LinkageLayout.points": (TOGGLE, "linkage.points.A", [150, 120]),
    "DrawnLink.points": (_POINT, "linkage.links.rod.points", ["S", "K"]),
    "DrawnLink.centre": (TOGGLE, f"{_LEVER}.centre", [100, 60]),
    "DrawnLink.slides": (TOGGLE, f"{_RAM}.slides", 260),
    "DrawnLink.slides_on": (_POINT, f"{_RAM}.slides_on", "lever"),
    "DrawnLink.slots": (_SLOTTED, f"{_RAM}.slots.C", 10),
    "Drawn.type": (TOGGLE, "follower.type", "coupler"),
    "Drawn.at": (TOGGLE, "follower.at", "S"),
    "Drawn.normal": (_FLAT, "follower.normal", 55),
    "Drawn.pivot_radius": (TOGGLE, "follower.pivot_radius", 20),
    "Moves.link": (
        changed(TOGGLE, {"motion.1.rise": 8, "motion.3.return": 8, "load": 20}),
        "follower.moves",
        "upper",
    ),
    "Moves.point": (_POINT, "follower.moves.point", "A"),
    "Moves.direction": (_POINT, "follower.moves.direction", 10),
    "Closure.between": (TOGGLE, "closure.between", ["R", "F"]),
}
IDLE = [
    (TOGGLE, "follower.normal", 55),
    (TOGGLE, f"{_LEVER}.slides_on", "rod"),
]
