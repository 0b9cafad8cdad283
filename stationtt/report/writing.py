"""The files of a page."""

from collections.abc import Callable
from pathlib import Path

from stationtt.output.csv import write_tables
from stationtt.report import figures
from stationtt.report.html import page_html
from stationtt.report.page import Page


def write_files(page: Page, folder: Path, figure_format: str, also: Callable[[], None]) -> None:
    write_tables(page.tables, folder)
    also()
    (folder / "figures").mkdir(exist_ok=True)
    images = {
        plot.name: figures.embed_figure(
            plot.draw, folder / "figures" / f"{plot.name}.{figure_format}", page.banner
        )
        for plot in page.plots
    }
    html = page_html(page, images, figure_format)
    (folder / "report.html").write_text(html, encoding="utf-8", errors="replace")
