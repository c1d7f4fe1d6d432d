"""A ranking as the comparison table of a paper, in LaTeX and as CSV."""

from kernelcheck.output.csv_output import csv_text
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.text import TeX, escape
from kernelcheck.output.latex.values import number_tex, point_tex, value_tex
from kernelcheck.output.views.ranking_view import inner_order, shared_values, standing_data, values_text
from kernelcheck.studies.ranking import Ranking, Standing
from kernelcheck.theory.bounds.orders import Basis


def ranking_csv(ranking: Ranking) -> str:
    """One line for each kernel."""
    records = []
    for row in ranking.rows:
        order = row.large_update
        record = standing_data(row) | {"values": values_text(row.values), "psi": str(row.psi or "")}
        record |= {"large_update": order and str(order.expression), "basis": order and str(order.basis)}
        records.append(record | {"floor": ranking.floor})
    return csv_text(records[0], (record.values() for record in records))


def ranking_latex(ranking: Ranking) -> str:
    """A table for \\input, which needs the packages amsmath and booktabs."""
    lines = (r"\begin{table}[htbp]", rf"\caption{{{ranking_caption(ranking)}}}", r"\centering")
    return "\n".join([*lines, ranking_tabular(ranking), r"\end{table}", ""])


def ranking_caption(ranking: Ranking) -> TeX:
    setting = ", ".join(f"${equation}$" for equation in point_tex(shared_values(ranking)))
    best = "parameters" if ranking.is_tau_fixed else r"parameters and $\tau$"
    sentences = [
        f"Bounds on the steps after one update for {setting}, at the best {best} found for each kernel.",
        r"The order is that for large updates, without its factor $\log(n/\varepsilon)$.",
        "No eligible kernel gets a bound below the floor from this analysis.",
    ]
    if any(row.large_update and row.large_update.basis != Basis.PROVED for row in ranking.rows):
        sentences.append(r"An order with $\dagger$ is not proved.")
    if any(row.is_own for row in ranking.rows):
        sentences.append(r"A star marks a new kernel.")
    for place, row in enumerate(ranking.rows, 1):
        if not row.given.name:
            sentences.append(rf"$\psi_{{{place}}}(t) = {tex(row.given.formula, 12)}$.")
    return TeX(" ".join(sentences))


def ranking_tabular(ranking: Ranking) -> TeX:
    text = r"@{}p{9.5em}p{7em}rrrl@{}"
    lines = [
        rf"{{\footnotesize\setlength{{\tabcolsep}}{{3.5pt}}\begin{{tabular}}{{{text}}}",
        r"\toprule",
        r"Kernel & Parameters & $\tau$ & Bound & Over floor & Order \\",
        r"\midrule",
        *(_line(place, row) for place, row in enumerate(ranking.rows, 1)),
        r"\midrule",
        rf"The floor & & & ${number_tex(round(ranking.floor))}$ & $1.00$ & $\sqrt{{n}}$ \\",
        r"\bottomrule",
        r"\end{tabular}}",
    ]
    return TeX("\n".join(lines))


def _line(place: int, row: Standing) -> str:
    name = escape(row.kernel[:60]) if row.given.name else rf"$\psi_{{{place}}}$"
    cells = [r"\raggedright " + name + r"$^*$" * row.is_own]
    if row.inner is None or row.ratio is None:
        return rf"{cells[0]} & \multicolumn{{5}}{{p{{22em}}}}{{No bound: {escape(row.reason)}}} \\"
    order = row.large_update
    cells += [
        r"\raggedright " + ", ".join(f"${equation}$" for equation in point_tex(row.values)),
        f"${value_tex(row.tau)}$",
        f"${number_tex(row.inner, upwards=True)}$",
        f"${row.ratio:.2f}$" if row.ratio < 1000 else f"${number_tex(row.ratio, 3)}$",
        f"${tex(inner_order(order), 8)}$" + r"$\,\dagger$" * (order.basis != Basis.PROVED) if order else "",
    ]
    return " & ".join(cells) + r" \\"
