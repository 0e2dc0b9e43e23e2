"""The result model. The JSON document, the objects of the API and every report are made from one `Summary`.

Numbers are metric, in the units of their names. Sentences are rendered in the spec's units when the JSON is written.
"""

from camwright.results.checks import Check, Condition, Cure, Rigidity, WhatIf
from camwright.results.figures import Coil, Part
from camwright.results.result import Result
from camwright.results.shaft import Interlock
from camwright.results.summary import Summary
from camwright.results.tolerance import Tolerance

__all__ = [
    "Check",
    "Coil",
    "Condition",
    "Cure",
    "Interlock",
    "Part",
    "Result",
    "Rigidity",
    "Summary",
    "Tolerance",
    "WhatIf",
]
