from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.rewrites.drop_unused import drop_leftovers


def test_what_any_arity_of_a_function_calls_is_kept():
    loop, used, unused = (QName(LOCAL, name) for name in ("loop", "used", "unused"))
    kept = (
        q.Function(used, (), x.EMPTY),
        q.Function(loop, (x.Parameter(QName("", "done")),), b.call(used)),
        q.Function(loop, (), b.call(loop, x.EMPTY)),
    )
    module = q.Module((), (q.Function(unused, (), x.EMPTY), *kept), b.call(loop))
    assert drop_leftovers(module).functions == kept
