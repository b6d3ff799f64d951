"""Write the stubs that tell a type checker when a draw is a number and when an array.

Run `python tools/write_stubs.py` after changing the signature of a sampling method or a quantile function.
"""

import ast
import copy
import subprocess
import sys
from pathlib import Path

from variates.generator.methods import SCALAR_LAWS

PACKAGE = Path(__file__).parent.parent / "src/variates"
FAMILIES = ("basic", "closed_form", "discrete", "extremes", "gamma_family", "gamma_ratios", "normal_family")
SOURCES = [PACKAGE / "quantile.py", *(PACKAGE / f"generator/methods/{name}.py" for name in FAMILIES)]
HEADER = """# Written by tools/write_stubs.py.
# mypy: disable-error-code="overload-overlap"
from typing import Any, overload
import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray
from variates.generator.methods.front_end import FrontEnd
from variates.shapes import Number, Size
"""


def declared(function, returns, is_scalar=False, without=None):
    signature = copy.deepcopy(function.args)
    signature.defaults = [ast.Constant(...) for _ in signature.defaults]
    signature.kw_defaults = [ast.Constant(...) for _ in signature.kw_defaults]
    for argument in (*signature.args, *signature.kwonlyargs):
        if is_scalar and argument.annotation:
            text = ast.unparse(argument.annotation).replace("ArrayLike", "Number")
            argument.annotation = ast.Name("None" if argument.arg in ("size", "out", without) else text)
    return f"def {function.name}({ast.unparse(signature)}) -> {returns}: ..."


def overloads(function):
    if function.name not in SCALAR_LAWS:
        return [declared(function, ast.unparse(function.returns))]
    if SCALAR_LAWS[function.name].dtypes[0].kind == "f":
        scalars = [declared(function, "float", True)]
    else:  # a count has the type that `dtype` asks for
        usual = declared(function, "np.int64" if function.name == "integers" else "int", True, "dtype")
        scalars = [usual, *([declared(function, "Any", True)] if "dtype" in usual else [])]
    return [x for line in (*scalars, declared(function, "NDArray[Any]")) for x in ("@overload", line)]


def lines(nodes):
    for node in nodes:
        if isinstance(node, ast.ClassDef):
            yield f"class {node.name}(FrontEnd):"
            yield from (f"    {line}" for line in lines(node.body))
        elif isinstance(node, ast.FunctionDef):
            yield from overloads(node)


def stub(source):
    return "\n".join([HEADER, *lines(ast.parse(source.read_text()).body)])


if __name__ == "__main__":
    paths = [source.with_suffix(".pyi") for source in SOURCES]
    for source, path in zip(SOURCES, paths, strict=True):
        path.write_text(stub(source))
    for command in (["check", "--fix-only"], ["format"]):
        subprocess.run([sys.executable, "-m", "ruff", *command, "-q", *paths], check=True)
