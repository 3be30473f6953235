"""Arithmetic on named arrays. The text is parsed into a tree of allowed operations and is never run as Python."""

import ast
import math
import re
import warnings
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from rbteach.errors import InputError, suggest
from rbteach.tables.limits import MAX_FORMULA_LENGTH, MAX_NESTING


def _by_real_part(compare: np.ufunc) -> Callable[[Any, Any], Any]:
    return lambda a, b: compare(np.real(a), np.real(b)) * 1.0


_INVERSES = (np.arcsin, np.arccos, np.arctan, np.arcsinh)
# Those with a kink branch on the real part, so that complex-step derivatives pass through them.
_UNARY: dict[str, Callable[..., Any]] = {
    **{f.__name__: f for f in (np.exp, np.exp2, np.expm1, np.log, np.log2, np.log10, np.log1p, np.sqrt, np.square)},
    **{f.__name__: f for f in (np.sin, np.cos, np.tan, np.sinh, np.cosh, np.tanh, *_INVERSES)},
    **{f.__name__.replace("arc", "a"): f for f in _INVERSES},
    "ln": np.log,
    "erf": special.erf,
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "logit": lambda x: np.log(x / (1 - x)),
    "abs": lambda x: x * np.sign(np.real(x)),
    "I": np.positive,
}
_BINARY: dict[str, Callable[..., Any]] = {
    "power": np.power,
    "minimum": lambda a, b: np.where((np.real(a) <= np.real(b)) | np.isnan(a), a, b),
    "maximum": lambda a, b: np.where((np.real(a) >= np.real(b)) | np.isnan(a), a, b),
}
_OPERATORS: dict[str, Callable[..., Any]] = {
    "Add": np.add,
    "Sub": np.subtract,
    "Mult": np.multiply,
    "Div": np.divide,
    "Pow": lambda a, b: a**b,
    "USub": np.negative,
    "UAdd": np.positive,
    "Lt": _by_real_part(np.less),
    "LtE": _by_real_part(np.less_equal),
    "Gt": _by_real_part(np.greater),
    "GtE": _by_real_part(np.greater_equal),
    "Eq": _by_real_part(np.equal),
    "NotEq": _by_real_part(np.not_equal),
}
_OPERATIONS = _UNARY | _BINARY | _OPERATORS
FUNCTIONS = dict.fromkeys(_UNARY, 1) | dict.fromkeys(_BINARY, 2)  # with the number of arguments


class Call(NamedTuple):
    """An operation and its arguments."""

    operation: str
    arguments: "tuple[Tree, ...]"


Tree = Call | str | float  # a string is a name


@dataclass(frozen=True)
class Expression:
    """A checked expression. Call it with a mapping of its `names` to arrays, which broadcast together."""

    text: str
    tree: Tree

    @property
    def names(self) -> tuple[str, ...]:
        """The columns and parameters that it uses, in order of appearance."""
        return tuple(dict.fromkeys(_names(self.tree)))

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """Evaluate it. Overflow and undefined values come out as inf and NaN, without a warning."""
        with np.errstate(all="ignore"):
            return np.asarray(_evaluate(self.tree, values))


def _names(tree: Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, Call):
        for argument in tree.arguments:
            yield from _names(argument)


def _evaluate(tree: Tree, values: Mapping[str, Any]) -> Any:
    if isinstance(tree, Call):
        return _OPERATIONS[tree.operation](*[_evaluate(argument, values) for argument in tree.arguments])
    if isinstance(tree, str):
        value = np.asarray(values[tree])
        return value if value.dtype.kind in "fc" else value.astype(float)
    return np.float64(tree)


_WORD = re.compile(
    r"""
    `(?P<quoted>[^`]+)`
    | \bQ\(\s*(?P<mark>['"])(?P<called>.+?)(?P=mark)\s*\)
    | '[^']*' | "[^"]*"
    | (?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?
    | (?P<plain>[^\W\d][\w.]*)(?P<after>\s*(?:\(|=(?!=)))?
    | (?P<space>\s+)
    """,
    re.VERBOSE,
)
_PLACEHOLDER = re.compile(r"\b_(\d+)_\b")


class Source:
    """A user's text with each name masked by a placeholder, so that `net sales`, Air.Flow and yield all parse."""

    def __init__(self, text: object, taken: Container[str] = ()) -> None:
        """`pi` is the constant unless it is `taken` as a column or parameter."""
        if not isinstance(text, str) or not text.strip():
            raise InputError(f"A formula must be text such as 'y ~ x', not {str(text)[:60]!r}.")
        if len(text) > MAX_FORMULA_LENGTH:
            raise InputError(f"The formula has {len(text):,} characters, and the limit is {MAX_FORMULA_LENGTH:,}.")
        self.text = text.strip()
        self.names: list[str] = []
        self._taken = taken
        self.masked = _WORD.sub(self._mask, self.text)
        outside_strings = re.sub(r"""'[^']*'|"[^"]*\"""", "", self.masked)
        if stray := re.search(r"[^\w .,+\-*/^:()<>=!~{}]", outside_strings):
            raise self.error(f"{stray[0]!r} is not allowed there. Put a name with unusual characters in `backticks`")

    def _mask(self, match: re.Match[str]) -> str:
        name = match["quoted"] or match["called"] or match["plain"]
        if match["after"]:
            return re.sub(r"^(np|numpy|math)\.", "", name) + match["after"].strip()
        if match["plain"] in ("pi", "np.pi", "math.pi") and name not in self._taken:
            return " pi "
        if not name or match["plain"] in ("True", "False"):
            return " " if match["space"] else match[0]
        return self.placeholder(name)

    def placeholder(self, name: str) -> str:
        """Return the placeholder of a name."""
        if name not in self.names:
            self.names.append(name)
        return f" _{self.names.index(name)}_ "

    def name(self, placeholder: str) -> str:
        """Return the name for which a placeholder stands."""
        match = _PLACEHOLDER.fullmatch(placeholder)
        if not match or int(match[1]) >= len(self.names):
            raise self.error(f"{placeholder!r} is not a name")
        return self.names[int(match[1])]

    def unmask(self, masked: str) -> str:
        """Put the names back, in backticks where they need them."""

        def restore(match: re.Match[str]) -> str:
            name = self.name(match[0])
            return name if name.replace(".", "_").isidentifier() else f"`{name}`"

        return _PLACEHOLDER.sub(restore, masked).strip()

    def error(self, cause: str) -> InputError:
        """Return an error that quotes the text."""
        shown = self.text if len(self.text) <= 200 else self.text[:200] + "…"
        return InputError(f"Cannot use {shown!r}: {cause}.")

    def unreadable(self) -> InputError:
        """Return the error for bad syntax."""
        return self.error("check its brackets and operators, and put a name with spaces in `backticks`")

    def sides(self) -> tuple[str, str]:
        """Return the masked text on each side of the tilde."""
        left, _, right = self.masked.partition("~")
        if not left.strip() or not right.strip() or "~" in right:
            raise self.error("a formula has the response, one ~, and then the model, as in 'y ~ x'")
        return left, right

    def syntax(self, masked: str) -> ast.expr:
        """Parse a part of the masked text, with ^ as a power."""
        try:
            with warnings.catch_warnings(action="ignore"):
                node = ast.parse(masked.replace("^", "**").strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self.unreadable() from None
        level: list[ast.AST] = [node]
        for _ in range(MAX_NESTING):
            level = [child for parent in level for child in ast.iter_child_nodes(parent)]
        if level:
            raise self.error(f"it has more than {MAX_NESTING} operations inside one another")
        return node

    def expression(self, node: ast.expr, functions: Mapping[str, int] = FUNCTIONS) -> Expression:
        """Check parsed text against the allow-list."""
        tree = self._tree(node, functions)
        return Expression(tree if isinstance(tree, str) else self.unmask(ast.unparse(node)), tree)

    def _tree(self, node: ast.expr, functions: Mapping[str, int]) -> Tree:
        match node:
            case ast.Name(placeholder):
                return math.pi if placeholder == "pi" else self.name(placeholder)
            case ast.Constant(int(value) | float(value)) if abs(value) < 1e308:
                return float(value)
            case ast.UnaryOp(unary, operand) if type(unary).__name__ in _OPERATORS:
                operation, arguments = type(unary).__name__, [operand]
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op).__name__ in _OPERATORS:
                operation, arguments = type(op).__name__, [left, right]
            case ast.Call(ast.Name(operation), arguments, keywords):
                if operation not in functions:
                    raise self.error(
                        f"{self.unmask(operation)}() is not allowed there.{suggest(operation, functions)} "
                        f"The functions are: {', '.join(sorted(functions))}"
                    )
                if keywords or len(arguments) != functions[operation]:
                    raise self.error(f"{operation}() takes {functions[operation]} argument(s), without names")
            case _:
                raise self.error("only names, numbers, + - * / ^, comparisons and mathematical functions are allowed")
        return Call(operation, tuple(self._tree(argument, functions) for argument in arguments))


def parse_expression(text: str, taken: Container[str] = ()) -> Expression:
    """Parse a bare expression, such as "sqrt(conc)"."""
    source = Source(text, taken)
    return source.expression(source.syntax(source.masked))


def parse_equation(text: str, taken: Container[str] = ()) -> tuple[Expression, Expression]:
    """Parse "response ~ expression" into its two sides."""
    source = Source(text, taken)
    left, right = (source.expression(source.syntax(side)) for side in source.sides())
    if not left.names:
        raise source.error("the response, before the ~, must use a column")
    return left, right
