"""The spec's checks on an existing cam, as far as its file can tell."""

from dataclasses import replace

from camwright.analysis.cycle import SAMPLES
from camwright.inputs.text import remark
from camwright.inspection.following import Following
from camwright.measures import MEASURES
from camwright.messages import Aside, Message, quantity
from camwright.results import Check
from camwright.spec import replace_values
from camwright.verdict.cam import Analysis, analyse

__all__ = ["judged_analysis"]

# Angles and forces come from the curvature, which points and fitted curves give only to about this share.
_DERIVED_ERROR = 0.01
# No machine cuts a difference in shape that is smaller than this, in mm.
_FINEST_CUT = 0.002


def judged_analysis(planned: Analysis, following: Following) -> Analysis:
    """Analyse the measured motion with the spec's own spring, whose reserve may be used up.

    A surface that exists is not undercut, but the one that a lift table asks for may be.
    """
    if planned.spec.limits.jerk:
        remark(
            Aside("Jerk cannot be recovered from a profile accurately enough, so its limit is not checked.")
        )
    dropped = "limits.jerk", "export.machining.cutter_diameter", "export.grinding"
    spec = replace_values(planned.plain_spec, dict.fromkeys(dropped))
    actual = analyse(spec, SAMPLES, following.motion, *following.others)
    length = spec.export.tolerance + following.noise * 2
    unasked = {name for name, each in MEASURES.items() if each.spendable}
    if following.surface is not None:
        unasked |= {"undercut", "self_crossing"}
    checks = [_judged(check, length) for check in actual.checks if check.name not in unasked]
    if following.off_plan <= min(1.5 * spec.export.tolerance, _FINEST_CUT):
        sound = {check.name for check in planned.checks if check.passed}
        checks = [_as_fitted(check, following.off_plan) if check.name in sound else check for check in checks]
    return replace(actual, checks=tuple(checks))


def _judged(check: Check, length: float) -> Check:
    """An optimised cam lies on its limits, and a miss smaller than the measurement's own error is no verdict."""
    of_size = check.name in ("min_radius", "max_radius", "outer_radius") or check.name.endswith("clearance")
    doubt = length if of_size else _DERIVED_ERROR * abs(check.limit) * (check.cam_angle_deg is not None)
    if check.passed or check.margin is None or -check.margin > doubt:
        return check
    remark(
        Aside(
            _against(check, ".7g"),
            ". The difference is within the measurement's uncertainty, so the check passes.",
        )
    )
    return replace(check, passed=True, message="")


def _against(check: Check, form: str) -> Message:
    value, limit = quantity(check.value or 0.0, check.unit, form), quantity(check.limit, check.unit)
    return Message(f"{check.name} is ", value, " against ", limit)


def _as_fitted(check: Check, off_plan: float) -> Check:
    """Arcs that are fitted to a smooth curve miss its curvature, however near they lie."""
    if not check.passed and check.value is not None:
        why = " with the curvature as drawn. It passes, as the curves are within "
        off = quantity(off_plan, "mm", ".2g")
        remark(Aside(_against(check, ".5g"), why, off, " of the spec's cam, which meets this limit."))
        return replace(check, passed=True, message="")
    return check
