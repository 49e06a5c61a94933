"""The flag that saves the books, for every command that takes them."""

from typing import Annotated

from tierwise.cli.flags.solving import file

_HELP = "Write the books to a .csv file, with a row for each plan and no customer's name."
OutBooks = Annotated[str | None, file("--out-books", _HELP, "Billing exports")]
