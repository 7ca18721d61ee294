"""A kernel's fingerprint changes with all that is compiled into it, and with nothing else."""

import os
import subprocess
import sys
import types

import pytest

from seird.kernels.fingerprint import NoFingerprint, fingerprint, fingerprint_of_forms
from seird.kernels.forms import forms_of

IMPORTS = """
import collections, enum, math, types
import numpy as np
from seird.kernels.jit import rule, view_rule
shared = types.ModuleType("shared")
shared.inner = types.ModuleType("inner")
"""
ALL_KERNELS = """
import importlib, pkgutil, sys, seird
from seird.kernels import jit
from seird.kernels.fingerprint import fingerprint

kernels = []
jit.kernel = jit.fixed_kernel = lambda function: kernels.append(function) or function
for module in pkgutil.walk_packages(seird.__path__, "seird."):
    with open(module.module_finder.find_spec(module.name).origin, encoding="utf-8") as file:
        if "kernel\\ndef " in file.read():
            importlib.import_module(module.name)
assert "numba" not in sys.modules
print(*map(fingerprint, kernels))
"""


def defined(definitions, expression):
    scope = {"__name__": "model"}
    exec(f"{IMPORTS}\n{definitions}\ndef kernel(x):\n    return {expression}", scope)
    return scope["kernel"]


@pytest.mark.parametrize(
    ("definitions", "expression", "one", "other"),
    [
        ("", "x {} 2", "+", "-"),
        ("", "x * {}", "1", "1.0"),
        ("K = {}", "K", "1", "True"),
        ("K = {}", "K", "0.0", "-0.0"),
        ("K = np.{}(1)", "K", "uint64", "int64"),
        ("K = (1, (2, {}))", "K", "3", "4"),
        ("K = np.zeros(5000); K[2500] = {}", "K", "1", "2"),
        ("K = np.zeros({})", "K", "(2, 3)", "(3, 2)"),
        ("K = np.dtype([('a', 'f8'), ('b', '{}')])", "K", "i4", "u4"),
        ("f = {}", "f(x)", "math.exp", "np.exp"),
        ("f = np.{}", "f(x)", "int32", "int64"),
        ("m = {}", "m.exp(x)", "math", "np"),
        ("P = collections.namedtuple('P', '{}')", "P(x, 1).a", "a b", "b a"),
        ("P = collections.namedtuple('P', 'a b', defaults=[{}])", "P(x).b", "1", "2"),
        ("K = collections.namedtuple('P', '{}')(1, 2)", "K.a", "a b", "b a"),
        ("E = enum.IntEnum('E', '{}')", "E.A", "A B", "B A"),
        ("K = enum.IntEnum('E', 'A B').{}", "K", "A", "B"),
        ("shared.K = {}", "shared.K", "1", "2"),
        ("shared.inner.f = rule(lambda: {})", "shared.inner.f()", "1", "2"),
        ("K = {}; g = rule(lambda: K); f = rule(lambda: g())", "f()", "1", "2"),
        ("f = rule(lambda y={}: y)", "f()", "1", "2"),
        ("f = (lambda k: rule(lambda: k))({})", "f()", "1", "2"),
        ("f = {}(lambda y: y)", "f(x)", "rule", "view_rule"),
        ("f, g = rule(lambda: 1), rule(lambda: 2); h = {}", "f() + g() * h()", "f", "g"),
    ],
)
def test_it_changes_with_what_is_compiled_in(definitions, expression, one, other):
    first, again, second = (
        fingerprint(defined(definitions.format(text), expression.format(text)))
        for text in (one, one, other)
    )
    assert first == again != second


def test_it_ignores_what_the_kernel_does_not_reach():
    unused = "K = {0}; shared.L = {0}; shared.M = 1; f = rule(lambda: {0}); size = [{0}]"
    one, other = (defined(unused.format(number), "x.size + shared.M") for number in (1, 2))
    assert fingerprint(one) == fingerprint(other)


@pytest.mark.parametrize(
    ("definitions", "expression"),
    [
        ("f = lambda: 1", "f()"),  # It could be compiled by a registration anywhere.
        ("K = types.SimpleNamespace(a=1)", "K.a"),
        ("K = (1, [2])", "K"),
        ("f = rule(lambda module: module.K)", "f(shared)"),
        ("", "shared.missing"),
        ("K = 1", "(lambda: K)()"),
    ],
)
def test_what_it_cannot_cover_is_refused(definitions, expression):
    with pytest.raises(NoFingerprint):
        fingerprint(defined(definitions, expression))


def test_a_constant_that_has_changed_in_this_process_is_refused_for_good():
    kernel = defined("K = 1; f = rule(lambda: K)", "f()")
    fingerprint(kernel)
    for value in (2, 1):
        kernel.__globals__["K"] = value
        with pytest.raises(NoFingerprint):
            fingerprint(types.FunctionType(kernel.__code__, kernel.__globals__))


def test_the_order_of_an_arguments_fields_counts():
    one, other = (
        defined(f"P = collections.namedtuple('P', '{fields}')", "P(x, x)")(1)
        for fields in ("a b", "b a")
    )
    assert fingerprint_of_forms(forms_of((one,))) != fingerprint_of_forms(forms_of((other,)))


def test_each_of_our_kernels_has_one_that_is_the_same_in_every_process():
    one, other = (
        subprocess.check_output(
            [sys.executable, "-c", ALL_KERNELS], env=os.environ | {"PYTHONHASHSEED": seed}
        ).split()
        for seed in "12"
    )
    assert len(set(one)) > 40
    assert one == other
