"""Turns assembly into machine code by LLVM, which is loaded only when a kernel is first run."""

import ctypes
import logging
import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from typing import Any, NamedTuple

log = logging.getLogger(__name__)

_KERNELS_KEPT = 256
_POINTER, _COUNT = ctypes.c_void_p, ctypes.c_int64
_SIGNATURE = ctypes.CFUNCTYPE(
    None, _POINTER, _COUNT, _POINTER, _COUNT, _COUNT, _COUNT, _POINTER, _POINTER, _POINTER
)


class Target(NamedTuple):
    """A processor and its instruction sets, as LLVM names them, and the lanes in a vector."""

    processor: str
    features: str
    width: int


class MachineCode(NamedTuple):
    call: Callable[..., None]
    # It owns the memory that the code is in.
    engine: Any


_kept: OrderedDict[tuple[str, Target], MachineCode] = OrderedDict()
_compiling = threading.Lock()


def _aside(action: Callable[..., Any], *arguments: Any) -> Any:
    """In a thread of its own, so that a cancelled chunk stops at once and leaves LLVM whole."""
    future: Future[Any] = Future()

    def act() -> None:
        try:
            with _compiling:
                future.set_result(action(*arguments))
        except Exception as error:
            future.set_exception(error)

    thread = threading.Thread(target=act, name="compiler")
    thread.start()
    while thread.is_alive():
        thread.join(0.05)
    return future.result()


@cache
def host() -> Target | None:
    """This machine, or None if it cannot compile or may not run what it has compiled."""
    try:
        target: Target = _aside(_host)
    except (ImportError, OSError, RuntimeError) as error:
        log.warning("large jobs will be slow, with the same numbers: no compiler (%s)", error)
        return None
    return target


def _host() -> Target:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.check_jit_execution()
    features = llvm.get_host_cpu_features()
    width = 8 if features.get("avx512f") else 4
    return Target(llvm.get_host_cpu_name(), features.flatten(), width)


def machine_code(assembly: str, target: Target) -> MachineCode | None:
    """Compiles it, unless this process has done so lately. None if LLVM refuses it."""
    try:
        code: MachineCode = _kept.get((assembly, target)) or _aside(_compiled, assembly, target)
    except RuntimeError as error:
        log.warning("a job will be slow, with the same numbers: it did not compile (%s)", error)
        return None
    return code


def _machine(target: Target) -> Any:
    import llvmlite.binding as llvm

    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=target.processor, features=target.features, opt=1, jit=True
    )


# One that has compiled holds a megabyte of tables, so they all share it.
_working_machine = cache(_machine)


def _compiled(assembly: str, target: Target) -> MachineCode:
    import llvmlite.binding as llvm

    with llvm.create_context() as context, llvm.parse_assembly(assembly, context) as module:
        module.triple = llvm.get_process_triple()
        emitted = _working_machine(target).emit_object(module)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(target))
    engine.add_object_file(llvm.ObjectFileRef.from_data(emitted))
    engine.finalize_object()
    code = MachineCode(_SIGNATURE(engine.get_function_address("kernel")), engine)
    _kept[assembly, target] = code
    if len(_kept) > _KERNELS_KEPT:
        _kept.popitem(last=False)
    return code


def forget() -> None:
    """Drops the code that is kept for later jobs."""
    _kept.clear()
