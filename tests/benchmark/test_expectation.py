from xsltmark.expectation import blend, mask

PEERS = ["<r><a>1.0E6</a><a>0.11</a></r>", "<r><a>1000000</a><a>0.1</a></r>"]


def test_each_text_may_follow_either_peer():
    actual = "<r><a>1000000</a><a>0.11</a></r>"
    assert blend(PEERS, actual) == actual


def test_text_that_no_peer_wrote_is_not_expected():
    assert blend(PEERS, "<r><a>7</a><a>0.11</a></r>") == PEERS[0]


def test_a_result_of_another_shape_is_held_to_the_first_peer():
    assert blend(PEERS, "<r><a>1000000</a></r>") == PEERS[0]


def test_only_the_last_digits_of_a_double_may_differ():
    assert mask("0.30000000000000004 7.0999999999999996") == "0.3 7.1"
    exact = "1.50 2.0E6 12345678901234567890 0.3000000001"
    assert mask(exact) == exact


def test_the_vendor_may_differ():
    assert mask('<a by="Saxonica"/>') == mask('<a by="xslt2xq"/>')
