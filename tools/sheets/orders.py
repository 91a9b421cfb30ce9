"""A sheet with a row for each job, and the quantities by which the times of one piece are multiplied."""

from collections import defaultdict

from ..errors import counted
from ..limits import MAX_OPERATIONS
from .book import Book
from .extras import JOB_SHEETS
from .grid import is_total, words
from .header import find_header
from .headings import JOB, MACHINE, TIME, Column, Columns, flag, is_per_piece
from .table import Table

_PRODUCT = Column("label", "part, item, article, material, sku, routing, route, artikel", required=False)


class Orders:
    """What is said about each job: in the rows of its operations, on the sheet of jobs, or in both."""

    def __init__(self, book: Book, table: Table, terms: Columns) -> None:
        """If `table` has the routes of the jobs' products, each job gets a copy of its product's."""
        self._book, self._table, self._records = book, table, defaultdict[str, list[int]](list)
        self.listing = self._open({"job": JOB, "product": _PRODUCT, **terms})
        if self.listing is None:
            return
        routed = {*table.labels("job")}
        kept = [record for record, job in enumerate(self.listing.labels("job")) if job in routed or not is_total(job)]
        self.listing.rebuild(kept)
        for record, label in enumerate(self.listing.labels("job")):
            self._records[label].append(record)
        is_headed_alike = words(table.heading("job")) == words(self.listing.heading("product"))
        if kept and "product" in self.listing and (is_headed_alike or routed.isdisjoint(self._records)):
            self._copy_routes(self.listing)
            return
        self.listing.drop("product")
        if idle := [label for label in self._records if label not in routed]:
            doubt = f"the job {idle[0]!r} has no operations, and is left out{_and_more(idle)}"
            book.doubt(self.listing.about(doubt, self._records[idle[0]][0], "job"))
        if unlisted := sorted(routed - self._records.keys()):
            book.doubt(self.listing.sheet.about(f"lacks the job {unlisted[0]!r}{_and_more(unlisted)}"))

    def _open(self, columns: Columns) -> Table | None:
        """A sheet of such a name may also be another instance, or only describe the jobs."""
        book = self._book
        for header in book.headers(JOB_SHEETS, columns):
            is_instance = not find_header(header.sheet, {"machine": MACHINE, "time": TIME}, book.chosen).missing
            if not is_instance and len(header.places) > 1:
                listing = book.table_on(header.sheet, columns)
                return listing if len(listing) else None
        return None

    def _copy_routes(self, listing: Table) -> None:
        table, routes = self._table, defaultdict[str, list[int]](list)
        for record, product in enumerate(table.labels("job")):
            routes[product].append(record)
        products, records, jobs = listing.labels("product"), list[int](), list[str]()
        for job, (first, *others) in self._records.items():
            if others:
                raise listing.error(others[0], "job", f"the job {job!r} is in row {listing.row(first)} already")
            if products[first] not in routes:
                cause = f"the sheet {table.sheet.name!r} has no operations for {products[first]!r} or for {job!r}"
                raise listing.error(first, "product", cause)
            records += routes[products[first]]
            jobs += [job] * len(routes[products[first]])
            if len(records) > MAX_OPERATIONS:
                raise listing.sheet.error(f"the jobs' operations are over the limit of {MAX_OPERATIONS:,}")
        table.rebuild(records, job=jobs)
        self._book.say(listing.sheet.about("each job has the operations of its product"))

    def records(self, job: str) -> list[int]:
        """Of the listing."""
        return self._records.get(job, [])

    def terms(self, job: str, records: list[int], *names: str) -> dict[str, float]:
        """The numbers that are given for a job, whose operations have those records. They must agree."""
        values = self._table.shared(records, *names)
        if self.listing is not None:
            for name, value in self.listing.shared(self.records(job), *names).items():
                if values.setdefault(name, value) != value:
                    cause = (
                        f"{name}: {value:g} differs from the {values[name]:g} on the sheet {self._table.sheet.name!r}"
                    )
                    raise self.listing.error(self.records(job)[0], name, cause)
        return values

    def multiply_times(self, records_of: dict[str, list[int]]) -> None:
        """If the heading of the times says that they are for one piece, or the user has named the quantities."""
        book, table = self._book, self._table
        holders = [each for each in (table, self.listing) if each is not None and "quantity" in each]
        holders = [each for each in holders if any(cell != "" for cell in each.cells("quantity"))]
        heading = table.heading_and_unit("time")
        if not is_per_piece(heading) and "quantity" not in book.chosen:
            for holder in holders:
                self._doubt_quantity(holder)
        elif not holders:
            advice = "name their column with --column quantity=HEADING"
            book.doubt(
                table.sheet.about(f"{heading!r} seems to be for one piece, but no quantities are given; {advice}")
            )
        else:
            times = [0.0] * len(table)
            for job, records in records_of.items():
                for record, quantity in zip(records, self._quantities(job, records), strict=True):
                    times[record] = round(quantity * table.number(record, "time"), 9)
            table.set_numbers("time", times)
            book.say(f"each time is {heading!r} times {holders[0].heading('quantity')!r}")

    def _doubt_quantity(self, holder: Table) -> None:
        heading = holder.heading("quantity")
        if {*holder.cells("quantity")} - {"", 1, "1"}:
            doubt = (
                f"{heading!r} is not used, since {self._table.heading('time')!r} is taken to be for all the pieces. "
                f"If that is so, give {flag('ignore', heading)}; to multiply by it, give {flag('quantity', heading)}"
            )
            self._book.doubt(holder.sheet.about(doubt))
        holder.ignore("quantity")

    def _quantities(self, job: str, records: list[int]) -> list[float]:
        """A row that gives none has its job's."""
        table = self._table
        own = [table.shared([record], "quantity").get("quantity") for record in records]
        if None not in own:
            return [each or 0 for each in own]
        usual = self.terms(job, records, "quantity").get("quantity")
        if usual is None:
            raise table.error(records[0], "quantity", f"quantity: the job {job!r} has none")
        return [usual] * len(records)


def _and_more(things: list[str]) -> str:
    return f", with {counted(len(things) - 1, 'other')}" if len(things) > 1 else ""
