"""Billing exports. The headers and statuses are those of the real systems, and all the rows are invented."""
# ruff: noqa: E501

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

from tierwise import InputError
from tierwise.books.made import books_csv, made_data, made_summary
from tierwise.books.reading.read import read_books
from tierwise.tables.dates import spelt
from tierwise.tables.source import Upload

STRIPE = """\
id,Customer ID,Customer Email,Customer Name,Plan,Product,Quantity,Currency,Interval,Amount,Status,Created (UTC),\
Start Date (UTC),Current Period End (UTC),Trial End (UTC),Canceled At (UTC),Cancel At Period End,Ended At (UTC)
sub_1,cus_1,a@secret.test,Secret A,price_1Mo0000000000A,Solo,1,usd,month,10.00,active,2025-01-05 10:00,2025-01-05 10:00,,,,false,
sub_2,cus_2,b@secret.test,Secret B,price_1Mo0000000000B,Solo,1,usd,year,96.00,past_due,2025-02-05 10:00,2025-02-05 10:00,,,,false,
sub_3,cus_3,c@secret.test,Secret C,price_1Mo0000000000C,Crew,2,usd,month,20.00,active,2025-03-05 10:00,2025-03-05 10:00,,,2025-06-01 09:00,true,
sub_4,cus_4,d@secret.test,Secret D,price_1Mo0000000000C,Crew,3,usd,month,20.00,active,2025-04-05 10:00,2025-04-05 10:00,,,,false,
sub_5,cus_5,e@secret.test,Secret E,price_1Mo0000000000C,Crew,1,usd,month,20.00,trialing,2025-06-05 10:00,2025-06-05 10:00,,2025-06-19 10:00,,false,
sub_6,cus_6,f@secret.test,Secret F,price_1Mo0000000000A,Solo,1,usd,month,10.00,canceled,2025-01-06 10:00,2025-01-06 10:00,,,2025-03-01 09:00,false,2025-03-06 10:00
sub_7,cus_7,g@secret.test,Secret G,price_1Mo0000000000A,Solo,1,usd,month,10.00,incomplete_expired,2025-01-07 10:00,2025-01-07 10:00,,,,false,
"""
CHARGEBEE = """\
subscriptions.id,subscriptions.plan_id,subscriptions.plan_quantity,subscriptions.plan_unit_price,subscriptions.status,\
subscriptions.billing_period,subscriptions.billing_period_unit,subscriptions.currency_code,subscriptions.started_at,\
subscriptions.cancelled_at,subscriptions.mrr,customers.id,customers.first_name,customers.email
1,Solo-USD-Monthly,1,10,Active,1,Month,USD,05-Jan-2025 10:00,,10,A,Secret,a@secret.test
2,Solo-USD-Yearly,1,96,Active,1,Year,USD,05-Feb-2025 10:00,,8,B,Secret,b@secret.test
3,Crew-USD-Monthly,2,20,Non Renewing,1,Month,USD,05-Mar-2025 10:00,05-Jul-2025 10:00,40,C,Secret,c@secret.test
4,Crew-USD-Quarterly,3,60,Active,3,Month,USD,05-Apr-2025 10:00,,60,D,Secret,d@secret.test
5,Crew-USD-Monthly,1,20,In Trial,1,Month,USD,,,0,E,Secret,e@secret.test
6,Solo-USD-Monthly,1,10,Cancelled,1,Month,USD,06-Jan-2025 10:00,06-Mar-2025 10:00,0,F,Secret,f@secret.test
"""
RECURLY = """\
uuid,account_code,email,plan_code,state,currency,quantity,unit_amount,total_recurring_amount,activated_at,expires_at,\
trial_ends_at,plan_interval_unit,plan_interval_length
u1,a@secret.test,a@secret.test,solo,active,USD,1,10,10,2025-01-05 10:00:00 PST,,,months,1
u2,b@secret.test,b@secret.test,solo_annual,active,USD,1,96,96,2025-02-05 10:00:00 PST,,,months,12
u3,c@secret.test,c@secret.test,crew,active,USD,5,20,100,2025-03-05 10:00:00 PST,,2025-03-19 10:00:00 PST,months,1
u5,e@secret.test,e@secret.test,crew,active,USD,1,20,20,2025-06-05 10:00:00 PDT,,2025-06-19 10:00:00 PDT,months,1
u6,f@secret.test,f@secret.test,solo,expired,USD,1,10,10,2025-01-06 10:00:00 PST,2025-03-06 10:00:00 PST,,months,1
"""
PADDLE = """\
id,status,customer_id,currency_code,started_at,canceled_at,billing_cycle.interval,billing_cycle.frequency,\
items.0.quantity,items.0.price.unit_price.amount,items.0.product.name
sub_1,active,ctm_1,USD,2025-01-05T10:00:00.52Z,,month,1,1,1000,Solo
sub_2,past_due,ctm_2,USD,2025-02-05T10:00:00.52Z,,year,1,1,9600,Solo
sub_3,active,ctm_3,USD,2025-03-05T10:00:00.52Z,,month,1,5,2000,Crew
sub_5,trialing,ctm_5,USD,2025-06-05T10:00:00.52Z,,month,1,1,2000,Crew
sub_6,canceled,ctm_6,USD,2025-01-06T10:00:00.52Z,2025-03-06T10:00:00Z,month,1,1,1000,Solo
sub_7,paused,ctm_7,USD,2025-01-07T10:00:00.52Z,,month,1,1,1000,Solo
"""
DATABASE = """\
Name,E-Mail,plan_tier,seats,mrr_amount,billing_frequency,is_trial,churn_flag,start_date,end_date
Secret A,a@secret.test,Solo,1,10,monthly,False,False,1/25/2025,
Secret B,b@secret.test,Solo,1,8,annual,False,False,2/5/2025,
Secret C,c@secret.test,Crew,5,100,monthly,False,False,3/5/2025,
Secret E,e@secret.test,Crew,1,0,monthly,True,False,6/5/2025,
Secret F,f@secret.test,Solo,1,10,monthly,False,True,1/6/2025,3/6/2025
"""


def read(text, **keywords):
    return read_books(Upload("export.csv", text.replace("|", "\n").encode()), keywords)


def figures(books):
    return books.today.customers.tolist(), pytest.approx(books.today.price @ books.today.customers)


@pytest.mark.parametrize(
    ("text", "keywords"),
    [(STRIPE, {}), (CHARGEBEE, {}), (RECURLY, {}), (PADDLE, {"amount_in": "cents"}), (DATABASE, {})],
)
def test_each_system_gives_the_same_books_and_names_nobody(text, keywords):
    books = read(text, **keywords)
    assert figures(books) == ([2, 5], 118)
    assert [name.lower()[:4] for name in books.products.names] == ["solo", "crew"]
    assert (books.basis, books.list_price.tolist()) == ("month", [10, 20])
    assert books.billing[0] == (("month", 10, 1), ("year", 96, 1))
    assert made_data(books)["left_out"].items() >= {"ended": 1, "on trial": 1}.items()
    assert books.products.notes == ()
    assert "secret" not in f"{books}{made_summary(books)}{json.dumps(made_data(books))}{books_csv(books)}".lower()


def test_a_frame_with_typed_columns_gives_the_same():
    frame = pd.read_csv(io.StringIO(DATABASE), parse_dates=["start_date", "end_date"])
    books = read_books(frame)
    assert figures(books) == ([2, 5], 118)
    assert spelt(books.subscriptions.today) == "2025-06-05"


@pytest.mark.parametrize(
    ("text", "keywords", "expected"),
    [
        ("plan,price|Pro,10|Pro,10|Pro,7", {}, ([3], 27)),
        ("plan,price|Pro,10|Pro,10|PRO,10|Pro.,7", {}, ([4], 37)),
        ("plan,price,Churn|Pro,10,No|Pro,10,Yes|Pro,7,No", {}, ([2], 17)),
        ("plan,price,Churn Status|Pro,10,No|Pro,10,Yes|Pro,7,No", {}, ([2], 17)),
        ("plan,price,amount|Pro,10,10|Pro,10,7", {}, ([2], 17)),
        ("plan,unit price,seats,total|Pro,10,1,10|Pro,10,1,10|Pro,10,2,14", {}, ([4], 34)),
        ("plan,price,total|Pro,10,250|Pro,7,7", {}, ([2], 17)),
        ("plan,unit price,seats,interval|Pro,10,1,month|Pro,10,1,month|Pro,10,1,month|Pro,96,10,year", {}, ([13], 110)),
        ("plan,price,is_active|Pro,10,1|Pro,10,0|Pro,7,1", {}, ([2], 17)),
        ("plan,price,State,Customer Status|Pro,10,Ohio,Stayed|Pro,10,Utah,Churned|Pro,7,Iowa,Joined", {}, ([2], 17)),
        ("Tarif;Betrag;Status|Pro;10,00;aktiv|Pro;10,00;gekündigt|Pro;7,00;aktiv", {}, ([2], 17)),
        ("plan,price,cancellation date|Pro,10,|Pro,10,2025-03-01|Pro,7,2099-01-01", {}, ([2], 17)),
        ("plan,price,Left on|Pro,10,|Pro,10,2025-03-01|Pro,7,", {}, ([2], 17)),
        (
            "plan,price,start,end|Pro,10,2024-05-01,2025-05-01|Pro,10,2023-01-01,2024-01-01|Pro,7,2024-06-01,2025-06-01",
            {},
            ([2], 17),
        ),
        ("User ID,Subscription Type,Monthly Revenue,Join Date|1,Pro,10,15-01-22|2,Pro,7,05-09-21", {}, ([2], 17)),
        ("plan,price,seats|Pro,10,1|Pro,10,4|Pro,10,2|Pro,8,2", {}, ([9], 86)),
        ("plan,price,Seats purchased|Pro,10,1|Pro,10,4|Pro,10,2|Pro,8,2", {}, ([9], 86)),
        ("plan,price,users,created|Pro,10,1,2025-01|Pro,10,4,2025-01|Pro,10,2,2025-02|Pro,8,2,2025-03", {}, ([9], 86)),
        ("plan,price,seats|Pro,10,1|Pro,40,4|Pro,20,2|Pro,16,2", {}, ([9], 86)),
        ("plan,price,seats|Pro,40,4|Pro,40,4|Pro,40,4", {"amount_per": "subscription"}, ([12], 120)),
        ("plan,price,seats|Pro,40,4|Pro,40,4|Pro,40,4", {"amount_per": "seat"}, ([12], 480)),
        ("plan,price,seats|Pro,40,4|Pro,40,2|Pro,40,4", {"columns": {"seats": ""}}, ([3], 120)),
        ("plan,amount_cents|Pro,1000|Pro,700", {}, ([2], 17)),
        ("plan,amount|Pro,1000|Pro,700", {"amount_in": "units"}, ([2], 1700)),
        ("plan,amount|Pro,1000.00|Pro,700.00", {}, ([2], 1700)),
        ("plan,amount,currency|Pro,1000,jpy|Pro,700,jpy", {}, ([2], 1700)),
        (
            "plan,amount,currency|Pro,1000,usd|Pro,700,jpy|Pro,0,usd",
            {"amount_in": "cents", "rates": {"JPY": 0.01}},
            ([3], 17),
        ),
        ("plan,amount,currency|Pro,10,usd|Pro,7,usd|Pro,9,eur", {"currency": "USD"}, ([2], 17)),
        ("plan,amount|Pro,$10|Pro,$7|Pro,€5", {"rates": ["EUR=2"]}, ([3], 27)),
        ("plan,amount,percent_off|Pro,10,|Pro,10,30", {}, ([2], 17)),
        ("plan,amount,discount|Pro,10,|Pro,7,30%", {}, ([2], 17)),
        ("plan,list price,amount paid|Pro,10,10|Pro,10,7", {}, ([2], 17)),
        ("plan,amount,interval|Pro,10,month|Pro,7,month|Pro,300,one-time", {}, ([2], 17)),
        ("plan,amount|Free,|Pro,10|Pro,7", {}, ([1, 2], 17)),
        ("product,plan,amount|App,Pro,10|App,Pro,10|App,Lite,7", {}, ([1, 2], 27)),
    ],
)
def test_rows_are_counted_and_priced(text, keywords, expected):
    assert figures(read(text, **keywords)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("plan,price,seats|Pro,40,4|Pro,40,4|Pro,40,4", "--amount-per seat or --amount-per subscription"),
        ("plan,amount|Pro,900|Pro,900|Max,2900", "900 may mean 9.00.*--amount-in cents"),
        ("plan,amount,currency|Pro,9,usd|Pro,9,usd|Pro,9,eur", "--currency USD.*--rates EUR=RATE"),
        ("plan,amount,status|Pro,9,active|Pro,9,limbo", "row 3.*'limbo'"),
        ("plan,amount,status|Pro,9,canceled|Pro,9,trialing", "no subscription is active: 1 ended, 1 on trial"),
        ("plan,amount|Pro,9|Pro,9|Enterprise,", "row 4.*must be given"),
        ("plan,amount,start|Pro,9,03/04/2025|Pro,9,05/06/2025", "day or the month first"),
        ("plan,amount,start|Pro,9,2025-01-01|Pro,9,Secret A", "row 3.*is no date"),
        ("email,month,plan,mrr|a@secret.test,2025-01,Pro,9|a@secret.test,2025-02,Pro,9", "not for each payment"),
        ("subscription id,plan,mrr|s1,Pro,9|s2,Pro,9|s3,Pro,9|s4,Pro,9|s1,Pro,9", "rows 2 and 6 are one subscription"),
        ("Name,Email,Price|Secret A,a@secret.test,9|Secret B,b@secret.test,9", "'plan' is missing"),
        ("Name,Price,Status,Start|Secret A,9,active,2025-01-01|Secret B,9,active,2025-01-02", "'plan' is missing"),
        ("Name,Price,Quantity,Status" + "".join(f"|Secret {n},9,1,active" for n in range(12)), "'plan' is missing"),
        ("a@secret.test,Secret A,Pro,9|b@secret.test,Secret B,Pro,9", "first row must hold the headers"),
        ("Secret A,Pro,9,active|Secret B,Pro,9,active", "first row must hold the headers"),
        ("plan,amount,status|a@secret.test,9,active|a@secret.test,9,active", "seems to name customers"),
        ("plan,amount,status|Pro,9,active|Pro,9,a@secret.test", "row 3.*not known"),
        ("name,plan,amount|Secret A,Pro,9|Secret B,Pro,9|Pro,9,Secret C", "row 4, column 'amount'"),
    ],
)
def test_what_cannot_be_told_is_asked_without_naming_anyone(text, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert "secret" not in str(caught.value).lower()


@pytest.mark.parametrize(
    "dates",
    [
        ("2025-01-25T10:00:00+01:00", "2025-03-04T23:00:00Z"),
        ("25/01/2025", "04/03/2025"),
        ("1/25/25 9:05 AM", "3/4/25 11:00 PM"),
        ("25.01.2025", "4.3.2025"),
        ("Jan 25, 2025", "March 4th, 2025 at 10:00"),
        ("Sat Jan 25 10:00:00 UTC 2025", "Tue Mar 4 10:00:00 UTC 2025"),
        ("1737799200", "1741082400000"),
        ("45682", "45720.5"),
        ("20250125", "2025/03/04"),
    ],
)
def test_dates_in_any_usual_spelling(dates):
    export = read_books([{"plan": "Pro", "amount": 9, "start": date} for date in dates]).subscriptions
    assert list(map(spelt, export.start)) == ["2025-01-25", "2025-03-04"]


def test_free_users_and_costs_are_added_beside_the_export():
    books = read(STRIPE, free_users=900, costs=["free=0.1, Crew=4"], cost=2)
    assert books.products.names.tolist() == ["Free", "Solo", "Crew"]
    assert (books.products.cost.tolist(), figures(books)) == ([0.1, 2, 4], ([900, 2, 5], 118))


def test_a_large_export_gives_its_recurring_revenue_and_the_newest_list_price():
    random, count = np.random.default_rng(0), 6000
    day, seats, yearly = random.integers(700, size=count), random.integers(1, 4, count), random.random(count) < 0.3
    price = np.where(day < 600, 12, 10) * np.where(yearly, 10, 1) * np.where(random.random(count) < 0.4, 0.75, 1)
    active, text = random.random(count) < 0.7, io.StringIO()
    columns = [
        ["Pro"] * count,
        seats,
        price * seats,
        np.where(yearly, "year", "month"),
        np.where(active, "active", "canceled"),
    ]
    rows = zip(*columns, np.datetime64("2024-01-01") + day, strict=True)
    csv.writer(text).writerows([["plan", "quantity", "amount", "interval", "status", "created"], *rows])
    books = read(text.getvalue())
    assert figures(books) == ([seats[active].sum()], (price * seats / np.where(yearly, 12, 1))[active].sum())
    assert [billed[:2] for billed in books.billing[0]] == [("month", 10), ("year", 100)]
