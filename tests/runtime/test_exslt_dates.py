import pytest

from tests.runtime.conftest import Evaluate


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (
            "'2024-02-29T08:05:09.50+05:30' ! (rt:date-date(.), rt:date-time(.))",
            "2024-02-29+05:30|08:05:09.5+05:30",
        ),
        (
            "'08:05:09.5' ! (rt:date-hour-in-day(.), rt:date-minute-in-hour(.), rt:date-second-in-minute(.))",
            "8|5|9.5",
        ),
        ("('1987-05:00', '-0044-03-15', '--03-15', '0000') ! rt:date-year(.)", "1987|-44|NaN|NaN"),
        ("('1900', '2000', '2024-01', 'soon') ! rt:date-leap-year(.)", "false|true|true|NaN"),
        (
            "'--07--' ! (rt:date-month-in-year(.), rt:date-month-name(.), rt:date-month-abbreviation(.))",
            "7|July|Jul",
        ),
        ("('---09', '--02-29', '2023-02-29', '2023-04-31') ! rt:date-day-in-month(.)", "9|29|NaN|NaN"),
        (
            "'1969-07-20' ! (rt:date-day-name(.), rt:date-day-abbreviation(.), rt:date-day-in-week(.))",
            "Sunday|Sun|1",
        ),
        ("'2024-12-31' ! (rt:date-day-in-year(.), rt:date-day-of-week-in-month(.))", "366|5"),
        ("('2021-01-03', '2021-01-04', '2024-12-30') ! rt:date-week-in-year(.)", "53|1|1"),
        ("('2024-09-01', '2024-09-02', '2024-09-30') ! rt:date-week-in-month(.)", "1|2|6"),
        (
            "rt:date-year() = year-from-date(current-date()), rt:date-date-time() castable as xs:dateTime",
            "true|true",
        ),
    ],
)
def test_fields_come_from_the_forms_that_have_them(
    evaluate: Evaluate, expression: str, expected: str
) -> None:
    assert evaluate(expression) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:date-add('2023-01-31', 'P1M'), rt:date-add('2023', 'P14M')", "2023-02-28|2024-03"),
        ("rt:date-add('2024-03-01-03:00', '-PT0.25S')", "2024-02-29T23:59:59.75-03:00"),
        ("rt:date-add('0001-01-01', '-P1D'), rt:date-add('2023', 'P')", "-0001-12-31|"),
        ("rt:date-difference('2023-11', '2025-01-20'), rt:date-difference('2023-11', '2021')", "P1Y2M|-P2Y"),
        ("rt:date-difference('2024-02-28T12:00:00-00:30', '2024-03-01T12:00:00Z')", "P1DT23H30M"),
        ("rt:date-add-duration('P11M', 'P2MT36H'), rt:date-add-duration('P1Y', '-P1D')", "P1Y1M1DT12H|"),
        ("rt:date-sum((<d>PT45M</d>, <d>PT30M</d>)), rt:date-sum(()), rt:date-sum(<d>1</d>)", "PT1H15M||"),
        ("('1970-01-02T00:00:01+01:00', '-PT2M', 'P1M') ! rt:date-seconds(.)", "82801|-120|NaN"),
        ("(0, -93784.5, number('x')) ! rt:date-duration(.)", "P0D|-P1DT2H3M4.5S|"),
    ],
)
def test_arithmetic(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(expression) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:date-format-date('2024-03-05', 'EEEE, d MMMM yyyy G')", "Tuesday, 5 March 2024 AD"),
        ("rt:date-format-date('2024-03-05', 'EEE dd/MM/yy MMM D w W F')", "Tue 05/03/24 Mar 65 10 2 1"),
        (
            "rt:date-format-date('00:07:09.25-08:00', 'h:mm:ss.SSS a k K Z z')",
            "12:07:09.250 AM 24 0 -0800 GMT-08:00",
        ),
        ("rt:date-format-date('15:00:00', \"h 'o''clock' ''\")", "3 o'clock '"),
        (
            "rt:date-format-date('2024', 'MM-dd HH'), rt:date-format-date('--03-05', 'yyyy/M/E')",
            "01-01 00|/3/",
        ),
        ("rt:date-format-date('never', 'yyyy')", ""),
        ("rt:date-format-date('2024', 'q')", "FOFD1340: date:format-date has no pattern letter q"),
        ("rt:date-parse-date('Tue, 5 march 2024', 'EEE, d MMM yyyy')", "2024-03-05"),
        ("rt:date-parse-date('202403051807 +0100', 'yyyyMMddHHmm Z')", "2024-03-05T18:07:00+01:00"),
        (
            "rt:date-parse-date('12:30 AM', 'h:mm a'), rt:date-parse-date('2024 61', 'yyyy D')",
            "00:30:00|2024-03-01",
        ),
        ("('M', 'd') ! rt:date-parse-date('3', .), rt:date-parse-date('3/5', 'M/d')", "--03--|---03|--03-05"),
        ("('30.2.2024', '1.2.2024 AD', '') ! rt:date-parse-date(., 'd.M.yyyy')", "||"),
    ],
)
def test_patterns_format_and_parse(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(expression) == expected
