"""Evaluates Puppet, OpenTofu, Jayvee, RCL and CFEngine expressions.

>>> import polyexpr
>>> polyexpr.compile("opentofu", "var.price * var.qty > 100").eval({"var": {"price": 19.99, "qty": 6}})
True
"""

from polyexpr._native import (
    Error,
    Limits,
    Module,
    Program,
    Sensitive,
    __version__,
    compile,
    compile_module,
    load,
    load_module,
)

__all__ = [
    "Error",
    "Limits",
    "Module",
    "Program",
    "Sensitive",
    "__version__",
    "compile",
    "compile_module",
    "load",
    "load_module",
]
