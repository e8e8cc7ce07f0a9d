"""A graph as LLVM's assembly language: loops over rows, over tiles of samples, and over a tile.

The function takes, for each row, the address of each array and output and the value of each scalar.
So rows may be repeated, reordered or combined without a copy. The text is made of this file's
templates and of numbers, never of anything that a request wrote.
"""

import re
from collections.abc import Sequence
from functools import cache

from wellmargin.kernel.graph import LANES, Node, Output, Type
from wellmargin.kernel.passes import TILE, Pass

_ELEMENTS: dict[Type, str] = {"float": "double", "word": "i64", "bool": "i1"}
# $ is the result and {0} the first operand. T is the type of the last operand, and F, W and B are
# vectors of floats, words and bools.
_TEMPLATES = {
    "add": "$ = fadd F {0}, {1}",
    "subtract": "$ = fsub F {0}, {1}",
    "add word": "$ = add W {0}, {1}",
    "subtract word": "$ = sub W {0}, {1}",
    "multiply": "$ = fmul F {0}, {1}",
    "divide": "$ = fdiv F {0}, {1}",
    "negative": "$ = fneg F {0}",
    "absolute": "$ = call F @llvm.fabs.vNf64(F {0})",
    "sqrt": "$ = call F @llvm.sqrt.vNf64(F {0})",
    "less": "$ = fcmp olt F {0}, {1}",
    "less_equal": "$ = fcmp ole F {0}, {1}",
    "equal": "$ = fcmp oeq F {0}, {1}",
    "not_equal": "$ = fcmp une F {0}, {1}",
    "lesser": "$c = fcmp olt F {0}, {1}\n$ = select B $c, F {0}, F {1}",
    "greater": "$c = fcmp ogt F {0}, {1}\n$ = select B $c, F {0}, F {1}",
    "minimum": "$c = fcmp olt F {0}, {1}\n$m = select B $c, F {0}, F {1}\n"
    "$n = fcmp uno F {0}, {0}\n$ = select B $n, F {0}, F $m",
    "maximum": "$c = fcmp ogt F {0}, {1}\n$m = select B $c, F {0}, F {1}\n"
    "$n = fcmp uno F {0}, {0}\n$ = select B $n, F {0}, F $m",
    "choose": "$ = select B {0}, T {1}, T {2}",
    "and": "$ = and T {0}, {1}",
    "or": "$ = or T {0}, {1}",
    "xor": "$ = xor T {0}, {1}",
    "shift_left": "$ = shl W {0}, {1}",
    "shift_right": "$ = lshr W {0}, {1}",
    "is_odd": "$ = trunc W {0} to B",
    "bits": "$ = bitcast F {0} to W",
    "from_bits": "$ = bitcast W {0} to F",
    "scalar": "$p = getelementptr double, ptr %scalars_of_row, i64 {detail}\n"
    "$s = load double, ptr $p\n$i = insertelement F poison, double $s, i64 0\n"
    "$ = shufflevector F $i, F poison, <N x i32> zeroinitializer",
    "array": "$p = getelementptr double, ptr %array{detail}, i64 %sample\n"
    "$ = load F, ptr $p, align 8",
    "array bool": "$p = getelementptr i8, ptr %array{detail}, i64 %sample\n"
    "$b = load <N x i8>, ptr $p, align 1\n$ = icmp ne <N x i8> $b, zeroinitializer",
    "look_up": "$p = getelementptr double, ptr %array{detail}, W {0}\n"
    "$ = call F @llvm.masked.gather.vNf64.vNp0(<N x ptr> $p, i32 8, B splat (i1 true), F poison)",
    # One step of SFC64, from the state that ends in {detail} to that which ends in {next}.
    "random": "$s = add W %a{detail}, %b{detail}\n$ = add W $s, %w{detail}\n"
    "%w{next} = add W %w{detail}, splat (i64 1)\n"
    "$r = lshr W %b{detail}, splat (i64 11)\n%a{next} = xor W %b{detail}, $r\n"
    "$l = shl W %c{detail}, splat (i64 3)\n%b{next} = add W %c{detail}, $l\n"
    "$t = call W @llvm.fshl.vNi64(W %c{detail}, W %c{detail}, W splat (i64 24))\n"
    "%c{next} = add W $t, $",
    "store": "$p = getelementptr double, ptr %array{detail}, i64 %sample\n"
    "store T {0}, ptr $p, align 8",
    "store bool": "$p = getelementptr i8, ptr %array{detail}, i64 %sample\n"
    "$b = zext B {0} to <N x i8>\nstore <N x i8> $b, ptr $p, align 1",
    # What one pass leaves for a later one.
    "keep": "$p = getelementptr double, ptr %kept{detail}, i64 %within\n"
    "store T {0}, ptr $p, align 8",
    "keep bool": "$p = getelementptr double, ptr %kept{detail}, i64 %within\n"
    "$w = sext B {0} to W\nstore W $w, ptr $p, align 8",
    "kept": "$p = getelementptr double, ptr %kept{detail}, i64 %within\n"
    "$ = load T, ptr $p, align 8",
    "kept bool": "$p = getelementptr double, ptr %kept{detail}, i64 %within\n"
    "$w = load W, ptr $p, align 8\n$ = icmp slt W $w, zeroinitializer",
    # A volatile load keeps LLVM from storing under a mask, which some processors do very slowly.
    "lanes": "$o = add i64 %lane, {detail}\n$p = getelementptr i64, ptr {0}, i64 $o\n"
    "$ = load volatile T, ptr $p, align 8",
    "store lanes": "store T {0}, ptr $p, align 8",
}
_FUNCTION = """
declare F @llvm.fabs.vNf64(F)
declare F @llvm.sqrt.vNf64(F)
declare W @llvm.fshl.vNi64(W, W, W)
declare i64 @llvm.umin.i64(i64, i64)
declare F @llvm.masked.gather.vNf64.vNp0(<N x ptr>, i32, B, F)

define void @kernel(ptr noalias %addresses, i64 %arrays, ptr noalias %scalars, i64 %columns,
    i64 %rows, i64 %samples, ptr noalias %state, ptr noalias %totals, ptr noalias %kept) nounwind {{
start:
br label %each_row
each_row:
%row = phi i64 [0, %start], [%next_row, %row_done]
%first_address = mul i64 %row, %arrays
%addresses_of_row = getelementptr ptr, ptr %addresses, i64 %first_address
%first_scalar = mul i64 %row, %columns
%scalars_of_row = getelementptr double, ptr %scalars, i64 %first_scalar
br label %each_tile
each_tile:
%tile = phi i64 [0, %each_row], [%next_tile, %before{passes}]
%left = sub i64 %samples, %tile
%length = call i64 @llvm.umin.i64(i64 %left, i64 {tile})
br label %before0
{body}
before{passes}:
%next_tile = add i64 %tile, {tile}
%more_tiles = icmp ult i64 %next_tile, %samples
br i1 %more_tiles, label %each_tile, label %row_done
row_done:
%next_row = add i64 %row, 1
%more_rows = icmp ult i64 %next_row, %rows
br i1 %more_rows, label %each_row, label %done
done:
ret void
}}
"""
# Each name that ends in # is the pass's own.
_PASS = """
before#:
{addresses}
br label %pass#
pass#:
%within = phi i64 [0, %before#], [%next#, %pass#]
%sample = add i64 %tile, %within
%lane = and i64 %within, {last_lane}
{body}
%next# = add i64 %within, N
%more# = icmp ult i64 %next#, %length
br i1 %more#, label %pass#, label %before{next}
"""
_OWN_NAMES = re.compile(r"%(within|sample|lane|(?:array|address|kept)\d+)\b")
_STATE = "abcw"


def assembly_of(passes: Sequence[Pass], arrays: int, width: int) -> str:
    """For vectors of `width` lanes. After the `arrays` come two addresses for each output.

    Those are where its value goes, and where the value of the row before it went.
    """
    body = "".join(_pass(each, number, arrays) for number, each in enumerate(passes))
    text = _spelt_out(_FUNCTION).format(body=body, passes=len(passes), tile=TILE)
    return text.replace("N", str(width))


@cache
def _spelt_out(template: str, last: Type = "float") -> str:
    template = template.replace("T", last[0].upper())
    for type_, element in _ELEMENTS.items():
        template = re.sub(rf"\b{type_[0].upper()}\b", f"<N x {element}>", template)
    return template


def _pass(work: Pass, number: int, arrays: int) -> str:
    words = sum(node.op == "random" for node in work.nodes)
    state = list(enumerate(_STATE)) if words else []
    body = [_filled("lanes", f"%{x}0", "%state", detail=LANES * k, type_="word") for k, x in state]
    body += [_filled("kept", _name(n), detail=place, type_=n.type) for n, place in work.takes]
    for node in (each for each in work.nodes if each.op != "literal"):
        operands = map(_name, node.operands)
        body.append(_filled(node.op, _name(node), *operands, detail=node.detail, type_=node.type))
    body += [_filled("store lanes", f"%{x}0", f"%{x}{words}", type_="word") for _, x in state]
    for node, place in work.leaves:
        body.append(_filled("keep", f"%keep{place}_#", _name(node), detail=place, type_=node.type))
    for k, output in work.outputs:
        body += _written(output, k, arrays + 2 * k)
    text = "\n".join(body)
    addresses = [
        f"%address{k} = getelementptr ptr, ptr %addresses_of_row, i64 {k}\n"
        f"%array{k} = load ptr, ptr %address{k}"
        for k in dict.fromkeys(re.findall(r"%array(\d+)", text))
    ] + [
        f"%kept{k} = getelementptr double, ptr %kept, i64 {TILE * int(k)}"
        for k in dict.fromkeys(re.findall(r"%kept(\d+)", text))
    ]
    text = _PASS.format(
        addresses="\n".join(addresses), body=text, last_lane=LANES - 1, next=number + 1
    )
    return _OWN_NAMES.sub(r"%\1_#", text).replace("#", str(number))


def _written(output: Output, number: int, address: int) -> list[str]:
    node, over, combine = output
    value, before, after = _name(node), f"%before_{number}_", f"%after_{number}_"
    if over == "each":
        return [_filled("store", after, value, detail=address, type_=node.type)]
    if over == "all":
        return [
            _filled("lanes", before, "%totals", detail=LANES * number),
            _filled(combine, after, value, before),
            _filled("store lanes", before, after),
        ]
    return [
        _filled("array", before, detail=address + 1),
        _filled(combine, after, before, value),
        _filled("store", f"%store_{number}_", after, detail=address),
    ]


def _name(node: Node) -> str:
    if node.op != "literal":
        return f"%v{node.index}_#_"
    number = f"0x{node.detail:016x}" if node.type == "float" else node.detail
    return f"splat ({_ELEMENTS[node.type]} {number})"


def _filled(op: str, result: str, *operands: str, detail: int = 0, type_: Type = "float") -> str:
    template = _TEMPLATES.get(f"{op} {type_}") or _TEMPLATES[op]
    template = _spelt_out(template, type_).replace("$", result)
    return template.format(*operands, detail=detail, next=detail + 1)
