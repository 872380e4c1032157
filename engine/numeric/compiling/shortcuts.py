"""Halve the time that numba takes to compile a kernel, by leaving out work that it throws away.

numba optimises every function that a kernel calls and makes machine code of it, and then does both
again within the kernel. Here that is done once, for the kernel. Those functions can then no longer
be called by themselves, and numba is changed for good, so only a worker's process may do this.
"""

import itertools
import secrets
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
from numba.core import bytecode, codegen, cpu, dispatcher, lowering, types

_kernel: Callable[..., Any] | None = None  # the one that is being compiled


def aim_at(function: Callable[..., Any]) -> None:
    global _kernel
    _kernel = function


def take() -> None:
    """Each step raises AttributeError if numba no longer has the method that it replaces."""
    _number_apart()
    _finish_only_the_kernel()
    _wrap_only_the_kernel()
    _compile_once_for_all_constants()
    if hasattr(codegen.CPUCodegen, "_pass_builder"):  # which older versions lack
        _tidy_lightly()


def _number_apart() -> None:
    """numba names compiled functions by a counter, and takes two of one name for the same.

    Every worker would count from 1, and their kernels all end up in one process.
    """
    first = next(bytecode.FunctionIdentity._unique_ids) + (secrets.randbits(40) << 20)
    bytecode.FunctionIdentity._unique_ids = itertools.count(first)


def _is_kernel(described: Any) -> bool:
    assert _kernel is not None
    return (described.modname, described.qualname) == (_kernel.__module__, _kernel.__qualname__)


def _finish_only_the_kernel() -> None:
    library_class = codegen.CPUCodeLibrary
    get_executable = cpu.CPUContext.get_executable
    optimise = library_class._optimize_final_module
    make_machine_code = library_class._finalize_final_module

    def executable(context: Any, library: Any, described: Any, environment: Any) -> Any:
        if not _is_kernel(described):
            return [].clear  # numba asks only that this be a built-in function unlike any other
        library.holds_kernel = True
        return get_executable(context, library, described, environment)

    def optimise_kernel(library: Any) -> None:
        if hasattr(library, "holds_kernel"):
            optimise(library)

    def finish(library: Any) -> None:
        if hasattr(library, "holds_kernel"):
            make_machine_code(library)
        library._finalized = True

    cpu.CPUContext.get_executable = executable
    library_class._optimize_final_module = optimise_kernel
    library_class._finalize_final_module = finish


def _wrap_only_the_kernel() -> None:
    """A wrapper lets Python or C call a function."""
    wrap_for_python = lowering.BaseLower.create_cpython_wrapper

    def wrap(lower: Any, release_gil: bool = False) -> None:
        if _is_kernel(lower.fndesc):
            wrap_for_python(lower, release_gil)

    lowering.BaseLower.create_cpython_wrapper = wrap
    lowering.BaseLower.create_cfunc_wrapper = lambda lower: None


def _compile_once_for_all_constants() -> None:
    """numba would compile `put(row, 0)` and `put(row, 3)` apart. LLVM folds constants anyway."""
    resolve = dispatcher._DispatcherBase.get_call_template

    def resolve_call(function: Any, arguments: Any, keywords: Any) -> Any:
        if function.py_func.__module__.startswith("cavitas."):
            arguments = tuple(map(types.unliteral, arguments))
        return resolve(function, arguments, keywords)

    dispatcher._DispatcherBase.get_call_template = resolve_call


def _tidy_lightly() -> None:
    """Each function gets a few cheap passes, in place of all that the kernel will get later."""

    def tidy(library: Any, module: Any) -> None:
        module.data_layout = library._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.add_refprune_pass()
        passes.run(module, library._codegen._pass_builder())

    codegen.CPUCodeLibrary._optimize_functions = tidy
