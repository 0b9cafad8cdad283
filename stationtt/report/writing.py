"""The files of a page."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from stationtt.output.csv import write_tables
from stationtt.output.memory import MANY_ROWS, release_memory
from stationtt.report import figures, side_process
from stationtt.report.figures import Image
from stationtt.report.html import page_html
from stationtt.report.page import Page

_MOST_BYTES = 9_500_000


def write_files(page: Page, folder: Path, figure_format: str, also: Callable[[], None]) -> None:
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    paths = {plot.name: folder / "figures" / f"{plot.name}.{figure_format}" for plot in page.plots}
    tasks = [
        partial(figures.embed_figure, plot.draw, paths[plot.name], page.banner)
        for plot in page.plots
    ]
    html = cache(partial(page_html, page, figure_format))

    def write_others() -> None:
        write_tables(page.tables, folder)
        also()
        html()

    # With many rows the figures are a small part of the time, and memory is what runs short.
    large = sum(map(len, page.tables.values())) > MANY_ROWS
    if tasks and not large and side_process.is_possible():
        drawn = side_process.run_shared(tasks, write_others)
    else:
        write_others()
        drawn = []
        for task in tasks:
            if large:
                release_memory()
            drawn.append(task())
    images = {plot.name: image for plot, image in zip(page.plots, drawn, strict=True)}
    content = html()(images).encode(errors="replace")
    if len(content) > _MOST_BYTES:
        lighter = _lightened(page, images, len(content) - _MOST_BYTES)
        content = html()(images | lighter).encode(errors="replace")
    (folder / "report.html").write_bytes(content)


def _lightened(page: Page, images: Mapping[str, Image], excess: int) -> dict[str, Image]:
    """The heaviest figures as pixels, until the page has lost ``excess`` bytes."""
    lighter = {}
    for plot in sorted(page.plots, key=lambda plot: -len(images[plot.name].address)):
        if excess <= 0:
            break
        image, address = images[plot.name], figures.raster_address(plot.draw, page.banner)
        if len(address) < len(image.address):
            lighter[plot.name] = replace(image, address=address)
            excess -= len(image.address) - len(address)
    return lighter
