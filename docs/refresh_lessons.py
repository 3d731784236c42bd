"""Run lessons and store their outputs, so that they read well on GitHub and nbval can check them.

    python -m docs.refresh_lessons [NOTEBOOK ...] [--pictures] [--pages DIR]

A widget's output is stored as a picture of it. `--pictures` takes those anew in real JupyterLab;
otherwise a cell keeps its picture for as long as its source is unchanged. A cell's metadata
`{"octlab": {"press": "Run", "seconds": 5}}` has that button pressed first.
"""

import argparse
import base64
import hashlib
import io
import os
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from PIL import Image

from octlab.engine.propagator import compile_kernels
from tests.browser.harness import Lab, jupyterlab

LESSONS = sorted((Path(__file__).resolve().parents[1] / "notebooks").glob("*.ipynb"))
WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
PEAK_MEMORY = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000)"


def fingerprint(cell: NotebookNode) -> str:
    return hashlib.sha256(cell.source.encode()).hexdigest()[:12]


def stored_pictures(notebook: NotebookNode) -> dict[str, str]:
    return {
        output.metadata.widget_picture: output.data["image/png"]
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if "widget_picture" in output.get("metadata", {})
    }


def execute(notebook: NotebookNode) -> str:
    """Run the notebook in an empty folder, and say what that cost."""
    notebook.cells.append(nbformat.v4.new_code_cell(PEAK_MEMORY))
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(
            notebook,
            kernel_name="python3",
            timeout=None,
            record_timing=False,
            coalesce_streams=True,
            resources={"metadata": {"path": folder}},
        ).execute(env=os.environ | {"TQDM_DISABLE": "1"})
    notebook.metadata = nbformat.from_dict(METADATA)
    return f"{time.monotonic() - start:.0f} s, {notebook.cells.pop().outputs[0].text.strip()} MB"


def widget_outputs(cell: NotebookNode) -> list[NotebookNode]:
    return [output for output in cell.get("outputs", []) if WIDGET in output.get("data", {})]


def compact(png: bytes) -> str:
    """A PNG of 256 colours is a third of the size, and looks the same."""
    small = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGBA")
    picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert(
        "RGB"
    )
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(small, "PNG", optimize=True)
    return base64.b64encode(small.getvalue()).decode()


def photograph(lab: Lab, notebook: NotebookNode, name: str, pages: Path | None) -> dict[str, str]:
    """Run the lesson in JupyterLab, and return a picture of each widget."""
    nbformat.write(notebook, lab.folder / name)
    lab.show(name)
    pictures: dict[str, str] = {}
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            lab.run_cell(index)
        if widget_outputs(cell):
            widget = lab.page.locator(".jp-Notebook .jp-Cell").nth(index).locator(".octlab")
            widget.locator(".tick").first.wait_for(state="attached")
            if action := cell.metadata.get("octlab"):
                widget.get_by_role("button", name=action["press"]).first.click()
                time.sleep(action.get("seconds", 2))
                pause = widget.get_by_role("button", name="Pause")
                if pause.count():
                    pause.first.click()
            lab.page.mouse.move(0, 0)
            lab.page.evaluate("document.activeElement.blur()")
            lab.settle(widget)
            pictures[fingerprint(cell)] = compact(widget.screenshot())
    for fault in lab.overflow() + lab.console_errors:
        print(f"  in the browser: {fault}")
    if pages:
        photograph_pages(lab, pages / Path(name).stem)
    lab.close()
    return pictures


def photograph_pages(lab: Lab, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    panel = lab.page.locator(".jp-NotebookPanel .jp-WindowedPanel-outer")
    top, number = 0, 1
    while top < panel.evaluate("node => node.scrollHeight - node.clientHeight / 2"):
        panel.evaluate("(node, top) => node.scrollTo(0, top)", top)
        time.sleep(0.5)
        panel.screenshot(path=f"{stem}-{number:02}.png")
        top, number = top + panel.evaluate("node => node.clientHeight - 60"), number + 1


def tidy(notebook: NotebookNode, pictures: dict[str, str]) -> None:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                print(f"  a cell wrote to stderr: {output.text[:200]}")
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = compact(base64.b64decode(output.data["image/png"]))
        for output in widget_outputs(cell):
            del output.data[WIDGET]
            if fingerprint(cell) in pictures:
                output.data["image/png"] = pictures[fingerprint(cell)]
                output.metadata["widget_picture"] = fingerprint(cell)
            else:
                print(f"  no picture yet of {output.data['text/plain']}: use --pictures")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("notebooks", nargs="*", type=Path, default=LESSONS)
    parser.add_argument("--pictures", action="store_true", help="photograph the widgets anew")
    parser.add_argument("--pages", type=Path, help="a folder for screenshots of every page")
    options = parser.parse_args()
    compile_kernels()
    for path in options.notebooks:
        notebook = nbformat.read(path, as_version=4)
        pictures = stored_pictures(notebook)
        cost = execute(notebook)
        if options.pictures or options.pages:
            with tempfile.TemporaryDirectory() as home, jupyterlab(home) as lab:
                lab.resize(1366, 768)
                pictures = photograph(lab, notebook, path.name, options.pages)
        tidy(notebook, pictures)
        nbformat.write(notebook, path)
        print(f"{path.name}: {cost}, file of {path.stat().st_size // 1000} kB", file=sys.stderr)


if __name__ == "__main__":
    main()
