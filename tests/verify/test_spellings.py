import pytest

from xslt2xq.verify.spellings import Spellings, varying_ids


@pytest.mark.parametrize(
    ("first", "second"),
    [("d0", "d6"), ("d0e2a1025", "d6e2a1025"), ("d0t3", "d6t3"), ("id15", "id65"), ("id1d0", "id3d0")],
)
def test_an_id_is_what_changes_between_runs(first, second):
    assert varying_ids([f"#{first} id7 d7e1"], [f"#{second} id7 d7e1"], is_stored=False) == {first}


def test_a_stored_node_keeps_its_id():
    assert varying_ids(["id2d5 id7"], ["id2d5 id7"], is_stored=True) == {"id2d5"}


def test_data_does_not_use_up_an_id():
    spellings = Spellings({"d0e1"})
    assert spellings.correspond("id1", "id1") and spellings.correspond("#id1", "#d0e1")
    assert not spellings.correspond("#id2", "#d0e1")
