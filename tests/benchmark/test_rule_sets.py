from tests.rules.test_passes import sizes
from xsltmark import rule_sets


def test_the_ten_rules_share_one_pass():
    assert sizes("\n".join(rule_sets.RULES)) == [10]


def test_each_rule_and_each_term_is_reported(capsys):
    rule_sets.main(["--megabytes", "0.01", "--rounds", "1"])
    report = capsys.readouterr().out
    assert all(name in report for name in (*rule_sets.RULES, *rule_sets.TERMS, "ten rules over one: median"))
