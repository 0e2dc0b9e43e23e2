"""Which method gives the forces of an elastic train: the linear solution wherever it holds, or else the simulation."""

from camwright.kinetostatics.elastic import Train
from camwright.motion.cycle import Motion

__all__ = ["ASKED", "LOSES_CONTACT", "reason_to_simulate"]

LOSES_CONTACT = "the follower leaves the cam"
ASKED = "dynamics.simulate asks for it"


def reason_to_simulate(motion: Motion, train: Train, driven: bool) -> str:
    """Say what the linear solution would leave out, as far as that is known before solving. It is empty if nothing."""
    mechanism = train.efforts.mechanism
    reasons = {
        "the follower has lash": mechanism.lash,
        "the flanks have clearance": mechanism.surface.clearance,
        "the load changes steeply with the member's position": train.steep,
        "the velocity steps": any(joint.velocity for joint in motion.joints),
        "the drive's speed varies": driven,
        "several cams twist the shaft": mechanism.spec.sharing.mates,
        "friction twists the shaft": train.shaft_stiffness and mechanism.friction.acts,
    }
    return (
        " and ".join(reason for reason, holds in reasons.items() if holds) or ASKED * train.dynamics.simulate
    )
