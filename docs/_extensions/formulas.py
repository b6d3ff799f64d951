"""Draws formulas as SVG during the build. MathJax, the default, would need the network to show a page."""

import html

import ziamath
from docutils import nodes

ziamath.config.svg2 = False  # whose glyphs have ids, which would clash between the formulas of a page
ziamath.config.precision = 2
_PIXELS = 18


def _typeset(latex, inline):
    return ziamath.Latex(" ".join(latex.split()), size=_PIXELS, color="currentColor", inline=inline)


def _visit_inline(translator, node):
    formula, label = _typeset(node.astext(), inline=True), html.escape(node.astext())
    style = f"vertical-align: {formula.getyofst():.1f}px"
    translator.body.append(f'<span class="formula" role="img" aria-label="{label}" style="{style}">')
    translator.body.append(f"{formula.svg()}</span>")
    raise nodes.SkipNode


def _visit_block(translator, node):
    for latex in filter(str.strip, node.astext().split("\n\n")):
        translator.body.append(f'<div class="formula" role="img" aria-label="{html.escape(latex)}">')
        translator.body.append(f"{_typeset(latex, inline=False).svg()}</div>")
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("svg", (_visit_inline, None), (_visit_block, None))
    return {"parallel_read_safe": True}
