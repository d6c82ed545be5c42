"""Evaluates Puppet, OpenTofu, Jayvee, RCL and CFEngine expressions.

>>> import polyexpr
>>> polyexpr.compile("opentofu", "var.price * var.qty > 100").eval({"var": {"price": 19.99, "qty": 6}})
True
"""

from polyexpr._entry import (
    check,
    check_rules,
    compile,
    compile_module,
    compile_rules,
    explain,
    load,
    load_module,
    load_rules,
)
from polyexpr._native import Error, Limits, Module, Program, Sensitive, __version__
from polyexpr._reports import Diagnostic, Explanation, Report, Step
from polyexpr._rule_set import RuleSet
from polyexpr._types import ResultType

__all__ = [
    "Diagnostic",
    "Error",
    "Explanation",
    "Limits",
    "Module",
    "Program",
    "Report",
    "ResultType",
    "RuleSet",
    "Sensitive",
    "Step",
    "__version__",
    "check",
    "check_rules",
    "compile",
    "compile_module",
    "compile_rules",
    "explain",
    "load",
    "load_module",
    "load_rules",
]
