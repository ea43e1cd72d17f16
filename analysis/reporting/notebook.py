"""Results as a notebook shows them: the answer, a small table and a figure."""

from html import escape

from ...runs.store.tables import Tables
from .pictures import Wanted, draw_all
from .studies import study_of

_MOST_ROWS = 12


def notebook_html(results: Tables) -> str:
    study = study_of(results := results.remembering())
    sentences, tables = study.readout(results)
    table = study.lead_table(results) if study.lead_table else next(iter(tables.values()))
    (picture,) = draw_all([Wanted(study.figures(results)[0], results, None, wide=True)], jobs=1)
    paragraphs = [" ".join(sentences[:3]), *study.warnings(results)]
    parts = [f"<p>{escape(text)}</p>" for text in paragraphs]
    parts.append(table.to_html(max_rows=_MOST_ROWS))
    if picture:
        source = f"data:image/svg+xml;base64,{picture.svg}"
        parts.append(f'<img alt="{escape(picture.title)}" src="{source}" style="max-width: 48rem">')
    parts.append(f"<p><small>{escape(study.subtitle(results))}</small></p>")
    # The classes keep a notebook from reading $ in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
