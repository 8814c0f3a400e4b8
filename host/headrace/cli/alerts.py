"""`alerts`"""

from pathlib import Path
from typing import Annotated

import typer

from headrace.cli.common import AsJson, SiteFile, print_json

app = typer.Typer(no_args_is_help=True, help="Try out a site's alerts, and print the alarm card.")


@app.command("test")
def send_test(
    site_file: SiteFile,
    contact: Annotated[
        str | None, typer.Option("--contact", metavar="NAME", help="Only this contact.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Send a test message to each contact that has a url."""
    from headrace.service.alerts.try_contacts import send_test_messages
    from headrace.site import load_site

    results = send_test_messages(load_site(site_file), contact)
    if as_json:
        print_json({"contacts": results})
    else:
        for result in results:
            print(result)
    if not all(result.sent for result in results):
        raise typer.Exit(1)


@app.command()
def card(
    output: Annotated[Path, typer.Argument(metavar="OUT", help="The HTML file to write.")],
    as_json: AsJson = False,
) -> None:
    """Write the operator's alarm card, to print on one A4 sheet for each language."""
    from headrace.errors import InputError
    from headrace.files.output import write_whole
    from headrace.report.alarm_card import alarm_card_page

    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: the card is a web page. Name it card.html.")
    write_whole(output, [alarm_card_page()], never=[])
    if as_json:
        print_json({"path": output})
    else:
        print(f"Wrote {output}. Open it in a browser, and print it.")
