"""Summary tables as sellers keep them. All the data are invented."""

from pathlib import Path

import pytest

from tierwise import InputError
from tierwise.books.made import books_csv, made_data
from tierwise.books.reading.read import read_books
from tierwise.tables.source import Upload

INPUTS = Path(__file__).with_name("inputs")


def read(text, **keywords):
    """Rows are separated by | in one line of text."""
    return read_books(Upload("sales.csv", text.replace("|", "\n").encode() + b"\n"), keywords)


def revenue(books):
    return books.today.price @ books.today.customers


@pytest.mark.parametrize(
    ("name", "customers", "expected"),
    [
        ("newest-first.csv", [2600, 610], 49_500),
        ("store-durations.csv", [1100, 300], 900 * 4.99 + 200 * 49.99 / 12 + 300 * 11.99),
        ("seat-limit.csv", [800, 200, 40], 16_160),
        ("count-in-millions.csv", [12_400_000, 3_100_000], 17_050_000),
        ("hint-price-as-customers.csv", [900, 300], 8100),
        ("row-per-subscriber.csv", [17, 7, 3], 441),
        ("month-and-year-books.csv", [2300, 630], 1700 * 8 + 600 * 80 / 12 + 420 * 20 + 210 * 200 / 12),
        ("amount-in-books.csv", [1700, 420], 22_000),
        ("zero-before-launch.csv", [720, 150, 40], 13_660),
        ("months-across.csv", [1700, 420], 22_000),
    ],
)
def test_files_give_their_revenue_and_so_do_the_saved_books(name, customers, expected):
    books = read_books(INPUTS / name, {"cost": 0})
    for one in (books, read_books(Upload("saved.csv", books_csv(books)))):
        assert (one.today.customers.tolist(), revenue(one)) == (customers, pytest.approx(expected))
        assert len(one.periods) == len(books.periods)


@pytest.mark.parametrize("name", ["store-currencies.csv", "currency-by-format.xlsx"])
def test_several_currencies_are_refused_with_two_ways_on_that_work(name):
    with pytest.raises(InputError, match=r"currency changes.*--currency USD.*--rates .*JPY=RATE"):
        read_books(INPUTS / name)
    own, converted = (read_books(INPUTS / name, one) for one in ({"currency": "usd"}, {"rates": "EUR=2,JPY=0.01"}))
    assert made_data(own)["left_out"] == {"in another currency": len(converted.products) - len(own.products)}
    assert len(own.products) < len(converted.products)
    assert converted.today.price.max() < 100


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Tarif;Abrechnung;Preis;Kunden|Solo;monatlich;10;70|Solo;jährlich;96;30", 940),
        ("Plan,Period,Price,Users|Solo,Monthly,10,70|Solo,Annual,96,30", 940),
        ("Plan,Price,Users|Solo (monthly),10,70|Solo (annual),96,30", 940),
        ("Plan,Price,Users|Solo,10,70|Solo - Yearly,96,30", 940),
        ("Plan,Price,Users|Monthly,10,70|Annual,96,30", 940),
        ("Plan,Price,Users|Solo,10,70|Solo (legacy),8,30", 940),
        ("Plan,Price type,Price,Users|Solo,list,10,70|Solo,student,8,30", 940),
        ("Plan,Billed,Price,Users|Solo,monthly,10,70|Solo,annually,8,30", 940),
        ("Plan,Billing,Price per month,Users|Solo,monthly,10,70|Crew,annually,8,30", 940),
        ("Plan,Term,Price,Users|Solo,P1M,10,70|Solo,P6M,48,30", 940),
        ("Plan,Interval,Interval count,Price,Users|Solo,month,1,10,70|Solo,month,3,24,30", 940),
        ("Plan,Billing months,Price,Users|Solo,1,10,70|Solo,12,96,30", 940),
        ("Plan,Billing,Price,Users|Free,,0,500|Solo,month,10,94|Forever,lifetime,300,9", 940),
        ("Plan,Billing,Price,Users|Solo,year,10,70|Crew,year,8,30", 940),
        ("Plan,Backups,Price,Users|Solo,monthly,10,70|Crew,weekly,8,30", 940),
        ("Plan,Price,Users|Solo,10,70|Annual Report,8,30", 940),
        ("Plan,Price,Licences,Paying accounts|Solo,10,1,70|Crew,8,5,30", 940),
        ("Plan,Price,Seats,Customers|Solo,10,1,70|Crew,8,5,30", 940),
        ("Plan,Price,Users,Paying customers|Solo,10,1,70|Crew,8,5,30", 940),
        ("Plan,Price,Users,Paying customers|Solo,10,70,9|Crew,8,30,4", 940),
        ("Plan,Length,Price,Users|Solo,1 month,10,70|Crew,12 months,96,30", 940),
        ("Stichtag;Tarif;Preis;Kunden|31.03.2026;Solo;10;94|31.12.2025;Solo;9;99", 940),
        ("Year,Month,Plan,Price,Users|2026,Jan,Solo,10,94|2025,Dec,Solo,9,99|2025,Jan,Solo,9,80", 940),
        ("Year,Plan,Price,Users,Size|2025,Solo,9,99,10|2026,Solo,10,70,10|2026,Crew,8,30,50", 940),
        ("Plan,Price,Seats|Solo,10,70|Crew,8,30", 940),
        ("Plan,Price,Seats,New customers|Solo,10,70,3|Crew,8,30,1", 940),
        ("Plan,Price,Users (000s)|Solo,10,0.07|Crew,8,0.03", 940),
        ("Plan,Price,Members in thousands|Solo,10,0.07|Crew,8,0.03", 940),
        ("Plan,Price,Abonnenten (Mio.)|Solo,1,0.00094", 940),
        ("Plan,Price (cents),Users|Solo,1000,70|Crew,800,30", 940),
        ("Plan,Price,2026,2025|Solo,10,70,60|Crew,8,30,", 940),
        ("Plan,Price,Users Q4 2025,Users Q1 2026,Revenue 2026|Solo,10,60,70,1|Crew,8,20,30,1", 940),
        ("Plan,Price 2026,Users 2026,Price 2025,Users 2025|Solo,10,70,9,80|Crew,8,30,7,40", 940),
        ("Plan,Status,Price,Users|Solo,active,10,70|Crew,retired,8,30", 940),
        ("Month,Plan,Price,Paid subscriptions|2026-02,Solo,10,94|2026-01,Solo,10,90|2025-12,Solo,9,99", 940),
        ("Plan,Price,Users,Customer,Owner|Solo,10,70,Small,a@example.com|Crew,8,30,Large,b@example.com", 940),
        ("Month,Plan,Price,Quantity|2026-02,Solo,10,94|2026-01,Solo,10,90|2025-12,Solo,9,99", 940),
    ],
)
def test_other_tables_of_each_kind(text, expected):
    assert revenue(read(text)) == pytest.approx(expected)


def test_each_billing_period_keeps_its_list_price_and_costs_follow_the_basis():
    books = read("Plan,Billing,Price,Cost,Users|Solo,month,10,2,70|Solo,year,96,24,30")
    assert books.billing == ((("month", 10, 70), ("year", 96, 30)),)
    assert (books.basis, books.list_price[0], books.products.cost[0]) == ("month", 10, 2)


@pytest.mark.parametrize(
    "labels",
    [
        "2025|2026",
        "2025.0|2026.0",
        "Dec 2025|Jan 2026",
        "Dec-25|Mar-26",
        "Okt. 2025|März 2026",
        "diciembre de 2025|enero de 2026",
        "2025年12月|2026年1月",
        "12/2025|1/2026",
        "2025-9|2025-10",
        "202512|202601",
        "12/31/2025|3/31/2026",
        "31.12.25|31.03.26",
        "01/02/2026|01/03/2026",
        "01/12/2025|01/03/2026",
        "31 December 2025|1st March 2026",
        "2025-12-31 23:59:00|2026-03-31 23:59:00",
        "46022|46112",
        "Q4 2025|Q1 2026",
        "4Q25|1Q26",
        "2025 H2|2026 H1",
        "FY25|FY26",
        "2024/25|2025/26",
        "2025-W52|2026-W01",
        "two years ago|last year|this year",
        "6 months ago|last month|now",
        "Vorjahr|aktuell",
        "before|after",
        "old prices|new prices",
        "2024|2025|today",
        "Year 9|Year 10",
        "1|2|3",
    ],
)
def test_periods_are_put_in_order_of_time(labels):
    labels = labels.split("|")
    for rows in (labels, labels[::-1]):
        books = read_books([{"period": label, "name": "Pro", "price": 9, "customers": 5} for label in rows])
        assert ([period.label for period in books.periods], books.products.notes) == (labels, ())


@pytest.mark.parametrize(
    ("labels", "today"),
    [
        ("Nov|Dec|Jan", "Jan"),
        ("Mar|Feb|Jan", "Mar"),
        ("Q4|Q1", "Q1"),
        ("03/04/2026|04/03/2026", "04/03/2026"),
        ("B|A", "A"),
        ("2025|2026 forecast", "2026 forecast"),
    ],
)
def test_periods_with_no_clear_order_say_which_is_today(labels, today):
    books = read_books([{"period": label, "name": "Pro", "price": 9, "customers": 5} for label in labels.split("|")])
    assert books.today.label == today
    assert f"'{today}' is taken as today" in books.products.notes[0]


def test_a_plan_with_no_customers_yet_was_not_on_sale():
    books = read("Year,Plan,Price,Users|2026,Solo,9,5|2026,Org,40,2|2025,Solo,9,6|2025,Org,,0")
    assert [len(period.product) for period in books.periods] == [1, 2]


@pytest.mark.parametrize(
    ("text", "source", "market"),
    [
        ("Year,Plan,Price,Users,Market size|2025,Pro,8,90,4000|2026,Pro,10,99,5000", "market size", [0.8, 1]),
        ("Year,Plan,Price,Users|2025,Free,0,700|2025,Pro,8,100|2026,Free,0,890|2026,Pro,10,110", "free plan", [0.8, 1]),
        ("Year,Plan,Price,Users|2023,Pro,8,640|2024,Pro,8,800|2026,Pro,10,999", "trend", [0.512, 0.64, 1]),
        ("Year,Plan,Price,Users|2025,Pro,8,90|2026,Pro,10,99", None, [1, 1]),
    ],
)
def test_growth_is_separated_where_something_shows_it(text, source, market):
    books = read(text)
    for one in (books, read_books(Upload("saved.csv", books_csv(books)))):
        assert (one.growth_from, [period.market for period in one.periods]) == (source, pytest.approx(market, rel=1e-3))


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        (
            "Plan,Price,Seats,Accounts|Solo,10,700,70|Crew,8,900,30",
            {},
            "customers=Accounts or --column customers=Seats",
        ),
        ("Plan,Customer Price,Base|Solo,4.99,70|Crew,8,30", {}, "holds it: --column customers=Base\n"),
        ("Plan,Customer Price,Customer Type|Solo,5,new|Crew,8,old", {}, "holds it: --column customers=HEADER"),
        ("Plan,Price ID,Fee,Users|Solo,p_a,5,70|Crew,p_b,8,30", {}, "holds it: --column price=Fee\n"),
        ("Plan,Both|Solo,5", {"columns": {"price": "Both", "customers": "Both"}}, "cannot be both"),
        ("Month,Plan,Price,Base|Jan,Solo,5,70|Feb,Solo,5,75|Mar,Solo,5,80", {}, "--column customers=Base"),
        ("Day,Plan,Price,Seats|a,Solo,5,70|b,Solo,5,75|c,Solo,5,80", {}, "is there twice"),
        ("Region,Plan,Price,Paid subscriptions|N,Solo,5,70|S,Solo,5,75|W,Solo,5,80", {}, "is there twice"),
        ("Plan,Price,Seats,Teams|Solo,5,1,120|Crew,9,5,40", {}, "customers=Teams or --column customers=Seats"),
        ("Plan,Price,Users,Proceeds Currency|Solo,5,70,USD|Crew,900,30,JPY", {}, "currency changes"),
        ("Plan,Status,Price|Solo,active,5|Crew,active,8", {}, "'customers' is missing"),
        ("Plan,Interval,Price|Solo,month,5|Solo,year,50", {}, "'customers' is missing"),
        ("Plan,Price,Users|Solo,$5,70|Crew,€8,30", {}, "--currency USD.*--rates EUR=RATE"),
        ("Plan,Interval,Price,Users|Solo,month,5,70|Crew,sometimes,8,30", {}, "row 3.*must be a billing period"),
        ("Plan,Price,Users|Solo,5,70", {"costs": {"Sol": 1}}, "Did you mean 'Solo'"),
        ("Plan,Price,Users|Solo,5,70", {"rates": {"EUR": 1.1}}, "needs a column"),
        ("Plan,Price,Users|Hobby,0,70", {"free_users": 5}, "the table has 'Hobby'"),
        ("Year,Plan,Price,Users,Market size|2025,Pro,8,9,|2026,Pro,9,9,50", {}, "one size for each period"),
    ],
)
def test_what_cannot_be_told_is_asked(text, keywords, message):
    with pytest.raises(InputError, match=message):
        read(text, **keywords)
