"""`demo`"""

from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def demo(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="The pages' port. Absent: 8080 if free."),
    ] = None,
) -> None:
    """Run a simulated plant, its node, a broker and the pages."""
    from headrace.service.run_pages import stop_signals

    with stop_signals() as stop:
        from headrace.demo import run_demo

        run_demo(port, stop, lambda url: print(f"Open {url}  Ctrl-C stops.", flush=True))
