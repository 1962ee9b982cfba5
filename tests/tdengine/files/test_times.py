"""Numbers, Unix times and dates."""

from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

MOMENT = datetime(2024, 3, 14, 21, 5, tzinfo=UTC).timestamp()


@pytest.fixture
def times(read):
    def times_(*values, heading="time", **options):
        text = f"u;v;{heading}\n" + "".join(f"a;b;{value}\n" for value in values)
        return read(text, **options).t.tolist()

    return times_


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-14 21:05", "2024-03-14T21:05:00.000Z", "2024-03-14T23:05:00+02:00"),
        *("2024-03-14 15:35:00 -0530", "2024/3/14 9:05 PM", "2024-03-14 22:05 CET"),
        *(
            "14/03/2024 21:05",
            "3/14/2024 9:05:00 pm",
            "14.03.2024 21.05",
            "3/14/24 21:05",
        ),
        *("14 March 2024 21:05", "14-Mar-24 21:05", "Thu, 14 Mar 2024 21:05:00 GMT"),
        *("March 14th, 2024 at 9:05 p.m.", "20240314T210500Z", "20240314210500"),
        *(f"{MOMENT:.0f}{'000' * k}" for k in range(4)),
    ],
)
def test_spellings_of_one_moment(times, text):
    assert times(text) == pytest.approx([MOMENT], abs=1e-6, rel=0)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1)), st.integers(-720, 840))
def test_iso_dates_agree_with_the_standard_library(times, moment, minutes):
    moment = moment.replace(tzinfo=timezone(timedelta(minutes=minutes)))
    assert times(moment.isoformat()) == pytest.approx(
        [moment.timestamp()], abs=1e-5, rel=0
    )


@pytest.mark.parametrize(
    "text",
    [
        "1 2 14/03/2024 21:05",
        "2024-03-14 9:05 PM 1 2",
        "date time u v\n2024-03-14 21:05:00 1 2",
        "time u v\n2024-03-14 21:05:00 1 2",
        "1,2,2024-03-14,21:05",
        "u,v,start time,end date,start date\n1,2,21:05,2024-03-15,2024-03-14",
        "u,v,time,born,date\n1,2,21:05,1980-03-15,2024-03-14",
        "2024-03-14,21:05,1,2",
        "Date,Start,End,A,B\n14.03.2024,21:05,21:10,1,2",
        "from,to,id1,id2\n2024-03-14 21:05,2024-03-14 21:10,1,2",
        "1,2,2024-03-14 21:05,2024-03-14 21:10",
        f"t\ti\tj\tDateTime\n{MOMENT:.0f}\t1\t2\t14/03/2024 23:05",
        "0,1,2\n1,2,2024-03-14 21:05",
    ],
)
def test_where_the_date_is(rows, text):
    assert rows(text) == [(1, 2, MOMENT)]


def test_one_late_row_settles_the_order_of_all(times):
    day_first = times(*["01/02/2024"] * 5000, "13/02/2024")
    month_first = times(*["01/02/2024"] * 5000, "01/13/2024")
    assert day_first[-1] - day_first[0] == 12 * 86400
    assert month_first[-1] - month_first[0] == 11 * 86400


def test_unclear_date_order(times):
    with pytest.raises(ValueError, match="dayfirst=True"):
        times("01/02/1970", "02/02/1970")
    assert times("01/02/1970", dayfirst=True) == [31 * 86400]
    assert times("01/02/1970", dayfirst=False) == [86400]
    with pytest.raises(ValueError, match="year first"):
        times("24-03-13", "24-03-14")


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["0", "-5", "1e2", "+.5", "0"], [-5, 0, 0, 0.5, 100]),
        (["1,5", "2,250", "3"], [1.5, 2.25, 3]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1.000,5", "2.000"], [1000.5, 2000]),
        (["1,000.5", "2 000"], [1000.5, 2000]),
        (["1,000,000", "2,000"], [2000, 1e6]),
        (["09:30", "36:00:01"], [34200, 129601]),
    ],
)
def test_numbers(times, values, expected):
    assert times(*values) == expected


@pytest.mark.parametrize("mark", ",.")
def test_thousands_or_decimals(times, mark):
    with pytest.raises(ValueError, match="decimal="):
        times("900", f"1{mark}250")
    assert times(f"1{mark}250", decimal=mark) == [1.25]
    assert times(f"1{mark}250", decimal=",.".replace(mark, "")) == [1250]


def test_several_points_separate_thousands(rows):
    assert rows("u,v,t\n1,2,1.716.163.200") == [(1, 2, 1716163200)]


def test_a_long_count_is_no_unix_time(times):
    counts = [k * 10**11 for k in range(1, 21)]
    assert times(*counts) == counts


def test_units(times):
    with pytest.warns(UserWarning, match="time_unit="):
        assert times(2, heading="Time (min)") == [2]
    with pytest.warns(UserWarning, match="time_unit='1d'"):
        times(45362.3751, 45362.4)
    assert times(2, heading="Time (min)", time_unit="1min") == [120]


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        *[
            ("5", bad)
            for bad in ("", "nan", "inf", "1e999", "1_0", "soon", "2024-01-01")
        ],
        *[("2024-01-01", bad) for bad in ("", "2023-02-29", "17", "2024-01-01 25:00")],
        ("20240101", "20240231"),
        ("2024-01-01 10:00Z", "2024-01-01 10:00"),
        ("13/01/2024", "01/13/2024"),
        ("23:50", "00:10"),
    ],
)
def test_a_bad_time_is_an_error_with_its_line(times, good, bad):
    with pytest.raises(ValueError, match="line 12:"):
        times(*[good] * 10, bad)
