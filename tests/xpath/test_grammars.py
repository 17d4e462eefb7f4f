import json

import pytest

from xslt2xq.xpath import grammars


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(grammars, "_grammar", lambda name: 'list: "(" [list] ")"')
    return tmp_path / "xslt2xq"


def loaded():
    return json.dumps(grammars.load_tables("lists", ["list"]))


def test_tables_are_kept_for_the_next_process(cache, monkeypatch):
    made = loaded()
    monkeypatch.delattr(grammars, "_lark")
    assert loaded() == made


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data.replace(b"list", b"lost")])
def test_damaged_tables_are_made_anew(cache, damage):
    loaded()
    (file,) = cache.iterdir()
    file.write_bytes(damaged := damage(file.read_bytes()))
    assert grammars.load_tables("lists", ["list"]).productions[0].symbol == "list"
    assert file.read_bytes() != damaged


def test_tables_need_no_cache(cache):
    cache.write_text("a file in the folder's place")
    assert grammars.load_tables("lists", ["list"]).terminals == {"(": "LPAR", ")": "RPAR"}
