"""The files for a paper, and the section of the report that leads to them."""

import textwrap
from pathlib import Path

from stationtt.output.xlsx import write_workbook
from stationtt.report.page import Files, Page, Section
from stationtt.report.paper.latex import escaped, table_latex
from stationtt.report.paper.methods import Methods
from stationtt.report.paper.tables import paper_tables
from stationtt.station.study import Study

_MAIN = r"""% Compile with: pdflatex main; bibtex main; pdflatex main; pdflatex main
\documentclass[a4paper]{article}
\usepackage[margin=2.2cm]{geometry}
\usepackage{booktabs}
\usepackage[round]{natbib}
\begin{document}
\section*{TITLE}
\input{methods}
\bibliographystyle{plainnat}
\bibliography{references}
INPUTS
\end{document}
"""
_FILES = {
    "tables.xlsx": "every table, a sheet each",
    "methods.txt": "this paragraph and its references",
    "latex/main.tex": "the same with Båth's seven tables and the velocity tables, a file each",
    "latex/references.bib": "the references for BibTeX",
}


def methods_section(methods: Methods) -> Section:
    return Section("Methods, and files for a paper", [methods.text, Files(_FILES)], appendix=True)


def write_paper(study: Study, page: Page, methods: Methods, folder: Path) -> None:
    write_workbook(page.tables, folder / "tables.xlsx", page.title, page.banner)
    plain = "\n\n".join([methods.text, "References", *map(str, methods.works)]) + "\n"
    (folder / "methods.txt").write_text(plain, encoding="utf-8", errors="replace")
    tables = paper_tables(study)
    texts = {f"{name}.tex": table_latex(own, name, page.banner) for name, own in tables.items()}
    paragraph = textwrap.fill(methods.latex, 96, break_long_words=False, break_on_hyphens=False)
    texts["methods.tex"] = f"\\providecommand{{\\citep}}{{\\cite}}\n{paragraph}\n"
    texts["references.bib"] = "\n".join(work.bibtex() for work in methods.works)
    inputs = "\n".join(rf"\clearpage\input{{{name}}}" for name in tables)
    title = escaped(page.title + f" ({page.banner})" * bool(page.banner))
    texts["main.tex"] = _MAIN.replace("INPUTS", inputs).replace("TITLE", title)
    (folder / "latex").mkdir()
    for name, text in texts.items():
        label = f"% {escaped(page.banner)}\n" * bool(page.banner)
        (folder / "latex" / name).write_text(label + text, encoding="ascii")
