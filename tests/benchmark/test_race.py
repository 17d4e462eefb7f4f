from xsltmark.race import race


def run(rounds, seconds):
    """A race on a clock that only the runners move: a takes a second, b takes two."""
    log = []
    runners = {name: lambda name=name: log.append(name) for name in "ab"}
    samples = race(runners, rounds, seconds, clock=lambda: log.count("a") + 2 * log.count("b"))
    return "".join(log), samples


def test_contenders_take_turns_after_a_round_that_is_not_counted():
    assert run(2, 0) == ("ab" + "ab" + "ba", {"a": [1000, 1000], "b": [2000, 2000]})


def test_rounds_are_added_until_the_time_is_spent():
    assert len(run(1, 10)[1]["a"]) == 4
