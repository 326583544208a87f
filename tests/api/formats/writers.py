"""A matrix as programs save it. pandas and NumPy are the real ones; the others are imitated."""

import re

import numpy as np
import pandas as pd

from tests.api.formats.support import saved


def names(stem, count):
    return [f"{stem} {chr(ord('A') + i)}" for i in range(count)]


def plain(value):
    return f"{value:.15g}"


def european(value):
    return plain(value).replace(".", ",")


def grouped(separator, mark):
    return lambda value: f"{value:,.2f}".translate({ord(","): separator, ord("."): mark})


def accounting(value):
    return " $-   " if value == 0 else f" ${value:,.2f} " if value > 0 else f" $({-value:,.2f})"


def cells(a, spell=plain, corner=None):
    """With a corner, it has labels."""
    rows = [[spell(value) for value in row] for row in a]
    if corner is None:
        return rows
    named = [[name, *row] for name, row in zip(names("Bär", len(a)), rows, strict=True)]
    return [[corner, *names("Wolf", a.shape[1])], *named]


def join(rows, delimiter, end="\n"):
    def quoted(cell):
        return f'"{cell}"' if delimiter in cell and delimiter != " " else cell

    return "".join(delimiter.join(map(quoted, row)) + end for row in rows)


def sheet(rows, delimiter, title="Match-ups, spring", margin=0):
    """Excel saves the whole used range: a title, an empty row, and empty cells on every side."""
    width = len(rows[0]) + 1
    padded = [[""] * margin + row + [""] * (width - len(row)) for row in [[title], [], *rows, [], []]]
    return join(padded, delimiter, "\r\n")


def r_table(a, delimiter, corner, spell=plain, quote='"'):
    header = [f"{quote}V{j + 1}{quote}" for j in range(a.shape[1])]
    rows = [[f"{quote}{i + 1}{quote}", *row] for i, row in enumerate(cells(a, spell))]
    return "".join(delimiter.join(row) + "\n" for row in [corner + header, *rows])


def aligned(rows):
    return "".join("".join(f"{cell:>14}" for cell in row) + "\n" for row in rows)


def r_printed(a):
    return aligned([["", *(f"[,{j + 1}]" for j in range(a.shape[1]))]]) + aligned(
        [f"[{i + 1},]", *row] for i, row in enumerate(cells(a))
    )


def markdown(rows, rule="---"):
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|" + f"{rule}|" * len(rows[0]), *lines[1:]]) + "\n"


def frame(a, index=None, columns=None):
    return pd.DataFrame(a, index=index, columns=columns)


def labelled(a):
    return frame(a, names("Row", len(a)), names("Column", a.shape[1]))


def numbered(a, first, step):
    return frame(a, first + step * np.arange(len(a)), first + step * np.arange(a.shape[1]))


def two_levels(a):
    return labelled(a).set_index([["Blue"] * len(a), labelled(a).index]).to_csv()


WRITERS = {
    "pandas": lambda a: frame(a).to_csv(),
    "pandas, labels": lambda a: labelled(a).to_csv(),
    "pandas, named index": lambda a: labelled(a).rename_axis("mine").to_csv(),
    "pandas, no index": lambda a: labelled(a).to_csv(index=False),
    "pandas, bare": lambda a: frame(a).to_csv(index=False, header=False),
    "pandas, years": lambda a: numbered(a, 2019, 1).to_csv(),
    "pandas, a grid of floats": lambda a: numbered(a, 0.25, 0.5).to_csv(),
    "pandas, pivot of numbers": lambda a: numbered(a, 10, 10).rename_axis("bid").to_csv(),
    "pandas, dates": lambda a: frame(a, pd.date_range("2024-01-30", periods=len(a))).to_csv(),
    "pandas, two levels": two_levels,
    "pandas, German": lambda a: frame(a).to_csv(sep=";", decimal=","),
    "pandas, tabs": lambda a: frame(a).to_csv(sep="\t"),
    "pandas, spaces": lambda a: labelled(a).to_csv(sep=" "),
    "pandas, all quoted": lambda a: labelled(a).to_csv(quoting=1),
    "pandas, text quoted": lambda a: frame(a).to_csv(quoting=2),
    "pandas, Windows": lambda a: labelled(a).to_csv(lineterminator="\r\r\n"),
    "pandas, printed": lambda a: frame(a).to_string(),
    "savetxt": lambda a: saved(np.savetxt, a).decode(),
    "savetxt, commas": lambda a: saved(np.savetxt, a, "%g", ",").decode(),
    "savetxt, padded": lambda a: saved(np.savetxt, a, "%+10.2f", ", ").decode(),
    "savetxt, comments": lambda a: saved(np.savetxt, a, header="Payoffs\nrun 7, seed 3", footer="end").decode(),
    "R write.csv": lambda a: r_table(a, ",", ['""']),
    "R write.csv2": lambda a: r_table(a, ";", ['""'], european),
    "R write.table": lambda a: r_table(a, " ", []),
    "R write.table, tabs": lambda a: r_table(a, "\t", [], quote=""),
    "R print": r_printed,
    "MATLAB save -ascii": lambda a: "".join("".join(f"{v:16.7e}" for v in row) + "\r\n" for row in a),
    "MATLAB save -tabs": lambda a: "".join("".join(f"{v:15.7e}\t" for v in row) + "\n" for row in a),
    "MATLAB display": lambda a: f"A =\n\n{aligned(cells(a))}\n",
    "Octave save": lambda a: f"# name: A\n# type: matrix\n# rows: {len(a)}\n{aligned(cells(a))}\n\n",
    "Excel": lambda a: "\ufeff" + join(cells(a, corner=""), ",", "\r\n"),
    "Excel, a whole sheet": lambda a: sheet(cells(a, corner=""), ","),
    "Excel, from B3": lambda a: sheet(cells(a, corner=""), ",", "Table 2", margin=1),
    "Excel, thousands": lambda a: join(cells(a, grouped(",", "."), "Us \\ Them"), ","),
    "Excel, German": lambda a: sheet(cells(a, grouped(".", ","), ""), ";"),
    "Excel, French": lambda a: join(cells(a, grouped("\u202f", ","), ""), ";", "\r\n"),
    "Excel, Swiss": lambda a: join(cells(a, grouped("\u2019", "."), ""), ";", "\r\n"),
    "Excel, Swedish": lambda a: join(cells(a, grouped("\u00a0", ",")), ";").replace("-", "\u2212"),
    "Excel, accounting": lambda a: join(cells(a, accounting, ""), ",", "\r\n"),
    "Excel, percentages": lambda a: join(cells(a, lambda v: f"{100 * v:.0f}%", ""), ","),
    "Excel, scientific": lambda a: join(cells(a, lambda v: f"{v:.8E}".replace(".", ",")), ";"),
    "Excel, declared separator": lambda a: "sep=;\r\n" + join(cells(a, european), ";", "\r\n"),
    "Excel for Mac": lambda a: join(cells(a, corner=""), ",", "\r")[:-1],
    "Google Sheets, German": lambda a: join(cells(a, european, ""), ",", "\r\n")[:-2],
    "SPSS, German": lambda a: join(cells(a, lambda v: re.sub(r"\b0,", ",", european(v)), "")[1:], ";"),
    "spaces before commas": lambda a: join(cells(a), " ,"),
    "pasted cells": lambda a: join(cells(a), "\t")[:-1],
    "pasted cells, labels": lambda a: join(cells(a, european, ""), "\t", "\r\n"),
    "fractions": lambda a: join(cells(a, lambda v: f"{4 * v:.0f}/4"), " "),
    "trailing separators": lambda a: join(cells(a), ",", ",\n"),
    "empty rows": lambda a: join(cells(a, corner=""), ",", "\n\n"),
    "Markdown": lambda a: markdown(cells(a, corner="")),
    "Markdown, numbered": lambda a: markdown([[str(j + 1) for j in range(a.shape[1])], *cells(a)], ":-:"),
    "Markdown, bold": lambda a: markdown(cells(a, lambda v: f"**{v:g}**", "Us"), "-"),
}


def sample_matrices(seed):
    """Whole numbers and quarters, which every writer keeps exactly."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(2, 7, 2)
    yield random.integers(-9, 10, (rows, columns))
    yield random.integers(-40, 41, (columns, rows)) / 4
    yield random.integers(-20000, 20001, (rows, rows)) / 4
