import io
from collections.abc import Mapping, Sequence

from django.http import HttpResponse

from crosspath_server.console.attachments import CSV, attachment


def csv_download(
    name: str, columns: Sequence[str], rows: Sequence[Mapping[str, object] | Sequence[object]]
) -> HttpResponse:
    """A small table for a spreadsheet, in which no text can run as a formula."""
    import pandas as pd

    from crosspath.spreadsheet import write_csv

    file = io.BytesIO()
    file.write("\ufeff".encode())  # Without it, Excel does not read the file as UTF-8.
    write_csv(pd.DataFrame(list(rows), columns=list(columns)), file)
    return attachment(name, file.getvalue(), CSV)
