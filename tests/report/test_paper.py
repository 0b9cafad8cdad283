"""The workbook, the LaTeX tables, the methods and the figures by name."""

import doctest
import pickle
import re
import shutil
import subprocess
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

import stationtt
from stationtt.api.studies import study_station
from stationtt.earth.references import REFERENCES, named_reference
from stationtt.options.study import AnalyzeOptions
from stationtt.report.paper.latex import PaperTable, table_latex
from stationtt.report.paper.methods import Methods
from stationtt.report.paper.works import Work
from tests.source import simulation as sim
from tests.station.registers import register, with_copy

ODD = r"[*\input{x}%&$#_^~<>|--Øé東"


def compiled(pdflatex, source, folder, bibliography=False):
    """The text of main.tex as printed, without spaces. Nothing may stick out of the page."""
    shutil.copytree(source, folder)
    latex = [pdflatex, "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "main"]
    for command in [latex, ["bibtex", "main"], latex, latex] if bibliography else [latex]:
        run = subprocess.run(command, cwd=folder, capture_output=True, encoding="latin-1")
        assert run.returncode == 0, run.stdout
        assert "Warning--" not in run.stdout
    log = (folder / "main.log").read_text(encoding="latin-1")
    assert not re.findall(r"Overfull \\hbox.*\n\s*\[\]|Float too large.*|Missing character.*", log)
    assert ("undefined" in log) != bibliography
    pages = PdfReader(folder / "main.pdf").pages
    return "".join("".join(page.extract_text().split()) for page in pages)


def rows_of(folder, name):
    lines = (folder / "latex" / f"{name}.tex").read_text().replace("$-$", "-").splitlines()
    return [line.removesuffix(r" \\").split(" & ") for line in lines if " & " in line]


def methods_of(readings, **options):
    return Methods(study_station(readings, None, AnalyzeOptions(**options)))


def test_the_workbook_has_every_table(example):
    result, folder = example
    sheets = pd.read_excel(folder / "tables.xlsx", None, engine="calamine")
    assert sheets.pop("about").columns[0] == "Simulated data, not observations"
    assert list(sheets) == list(result.tables)
    for name, sheet in sheets.items():
        table = result.tables[name]
        assert (list(sheet), len(sheet)) == (list(table), len(table))
        numbers = table.select_dtypes("number").astype(float)
        np.testing.assert_allclose(sheet[numbers.columns].astype(float), numbers, atol=1e-6)
    late = sheets["readings"]["arrival_time"] - result.readings["arrival_time"]
    assert late.abs().max() <= pd.Timedelta("1ms")


def test_the_example_compiles_with_its_bibliography(example, pdflatex, tmp_path):
    folder = example[1]
    text = compiled(pdflatex, folder / "latex", tmp_path / "tex", bibliography=True)
    assert "(Kennettetal.,1995)" in text
    assert "Notdetermined" not in text
    captions = re.findall(r"Table(\d+):(.{13})", text)
    assert {int(number) for number, _ in captions} == set(range(1, 13))
    assert {start for _, start in captions} == {"Simulateddata"}
    for path in [*(folder / "latex").iterdir(), folder / "methods.txt"]:
        assert "simulated" in path.read_text(encoding="utf-8").splitlines()[0].lower()


def test_printed_cells_are_those_of_the_tables(example):
    result, folder = example
    time = result.curves.query("phase == 'S' and distance_deg == 60")["time_s"].item()
    heading, *rows = rows_of(folder, "table1-travel-times")
    cell = next(row for row in rows if row[0] == "60")[heading.index("S")]
    assert cell == "{}m {:02}s".format(*divmod(round(time), 60))
    band = result.bands.query("quantity == 'P-O' and quadrant == 'NE'").iloc[0]
    assert rows_of(folder, "table4-bands")[2][:4] == [
        "NE",
        f"{band.from_deg:g}--{band.to_deg:g}",
        str(band.n),
        f"{band.mean_s:+.1f}",
    ]
    wave = result.surface_waves.query("phase == 'L' and method == 'robust' and quadrant == 'SE'")
    velocity, error = wave[["velocity_km_s", "standard_error_km_s"]].iloc[0]
    assert rows_of(folder, "surface-waves")[3][1:4] == [
        "SE",
        str(wave["n"].item()),
        rf"{velocity:.2f} $\pm$ {error:.2f}",
    ]
    onsets = [row[-2:] for row in rows_of(folder, "table7-multiples")[1:]]
    assert sum(cell != "" for row in onsets for cell in row) == len(result.multiples)


def test_users_text_and_many_sectors_compile(undrawn, pdflatex, tmp_path):
    readings = with_copy(register(np.linspace(20, 85, 150), ["P", "L"], noise_s=1), "e3", "P", 9)
    readings = readings.assign(station=ODD).replace({"event_id": {"e3": ODD}})
    stationtt.analyze(readings, sectors=12).write(tmp_path / "out")
    text = compiled(pdflatex, tmp_path / "out" / "latex", tmp_path / "tex")
    assert text.count("input{x}%&$#") >= 14
    assert "[U+6771]" in text
    assert "Notdetermined:" in text
    assert "imulated" not in text


def test_a_huge_table_needs_only_booktabs_and_loses_no_cell(pdflatex, tmp_path):
    table = PaperTable("Many.", ["Row"])
    for row, column in np.ndindex(700, 40):
        table.add((row,), [f"[{row}"], f"G{column // 2}", {"ab"[column % 2]: "x" * 7 + "Q"})
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "main.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\textwidth=16cm\begin{document}\cite{none}"
        f"\n{table_latex([table], 'many')}\\end{{document}}"
    )
    text = compiled(pdflatex, tmp_path / "in", tmp_path / "tex")
    assert text.count("Q") == 700 * 40
    assert set(re.findall(r"Table(\d+):", text)) == {"1"}


def test_only_what_was_used_is_cited(example):
    def keys(methods):
        assert set(re.findall(r"\\citep\{(\w+)", methods.latex)) == {w.key for w in methods.works}
        return {work.key for work in methods.works}

    one = methods_of(register([40]), reference="iasp91")
    assert keys(one) == {"bath1947", "kennett1991"}
    assert not re.search("curve|jackknife|clock|Surface|simulated", one.text)
    body = keys(methods_of(register(), corrections=True))
    assert {"dziewonski1976", "young1996", "jeffreys1940"} <= body
    assert not body & {"stoneley1939", "kennett1991"}
    assert "laske2013" in body  # each quadrant's page gives its oceanic share
    entries = re.findall(r"@\w+\{(\w+)", (example[1] / "latex" / "references.bib").read_text())
    assert {"laske2013", "stoneley1939"} <= set(entries)
    assert not {"dziewonski1976", "cleary1966", "vanek1962"} & set(entries)
    measured = methods_of(register([40], ["L"]).assign(amplitude_nm=5e4, period_s=20.0))
    assert "vanek1962" in keys(measured)
    assert "Prague formula (Vaněk et al. 1962)" in measured.text


SETTINGS = {
    "reference": ("herrin", "against herrin (Herrin 1968)"),
    "corrections": (True, "elevation and for ellipticity"),
    "max_depth_km": (55, "no deeper than 55 km"),
    "min_distance_deg": (21, "at 21° to"),
    "max_distance_deg": (88, "to 88°"),
    "from_year": (1930, "from 1930"),
    "to_year": (1950, "up to 1950"),
    "qualities": (["A", "B"], "of quality A or B"),
    "keep_discordant": (True, "No reading was rejected"),
    "repair": (True, "repaired in 0 readings"),
    "sectors": (3, "into 3 sectors"),
    "sector_start_deg": (15, "at 15°, 135° and 255°"),
    "shell_deg": (20, "shells of 20°"),
    "split": ("1935-01-01", "“before 1935-01-01”"),
}


def test_the_methods_tell_every_setting(tmp_path):
    assert {each.name for each in fields(AnalyzeOptions)} - {"versus", "network"} == set(SETTINGS)
    (tmp_path / "clock.csv").write_text(
        "station,start_time,end_time,correction_s\nTST,1930-01-01,1930-02-01,1\n"
    )
    readings = register(np.linspace(22, 85, 120), ["P", "L"]).assign(quality="A")
    readings = stationtt.read(readings, clock=tmp_path / "clock.csv")
    text = methods_of(readings, **{name: value for name, (value, _) in SETTINGS.items()}).text
    assert [words for _, words in SETTINGS.values() if words not in text] == []
    assert "Clock corrections were added to 2 of 240 readings." in text


def test_the_methods_tell_of_a_network_and_a_second_station():
    sources = sim.events(np.linspace(30, 50, 12), np.linspace(60, 100, 12), np.full(12, 10.0))
    places = sim.scattered(np.random.default_rng(0), 9, (40, 80), 3500, 6500)
    readings = sim.arrivals(sources, sim.network(*places), phases=["P"], noise_s=0.3)
    options = AnalyzeOptions(network=True, versus="S1", reference="ak135")
    text = Methods(study_station(readings, "S0", options)).text
    assert "(Cleary and Hales 1966), from 84 readings at 7 other sites" in text
    assert "We compared “S0” and “S1”" in text


@pytest.mark.parametrize("name", REFERENCES)
def test_every_references_citation_comes_apart_whole(name):
    citation = named_reference(name).citation
    work = Work.cited_as(citation)
    assert citation.startswith(str(work))
    assert work.bibtex().isascii()
    assert ("journal" in work.bibtex()) == (name not in ("jb", "ichikawa"))


def test_figures_by_name(example, tmp_path):
    result, folder = example
    assert sorted(result.figure_names) == sorted(p.stem for p in (folder / "figures").iterdir())
    figure = result.figure("curves")
    assert isinstance(figure, Figure)
    assert "Simulated data, not observations" in [text.get_text() for text in figure.texts]
    figure.axes[0].set_xlabel("Restyled")
    figure.savefig(tmp_path / "own.png", dpi=30, bbox_inches="tight")
    assert {label.get_size() for label in figure.axes[0].get_xticklabels()} == {9}
    assert result.figure("curves").axes[0].get_xlabel() != "Restyled"
    with pytest.raises(stationtt.InputError, match=r"no figure 'curve'\. .* curves"):
        result.figure("curve")
    assert pickle.loads(pickle.dumps(result)).findings == result.findings


def test_the_manuals_example_runs(example, tmp_path, monkeypatch):
    page = Path(__file__).parents[2] / "docs" / "report.md"
    monkeypatch.setattr(stationtt, "analyze", lambda _: example[0])  # it is the same, and ready
    monkeypatch.chdir(tmp_path)
    assert not doctest.testfile(str(page), False, encoding="utf-8").failed
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")
