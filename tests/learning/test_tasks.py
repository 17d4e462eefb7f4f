"""What is learned from two examples must also transform documents that it never saw."""

import os

import pytest

from tests.learning.tasks import TASKS, canonical, transform
from xslt2xq.learning import learn

# All of them take minutes: XSLT2XQ_ALL_TASKS=1 runs them.
_USUAL = """
    extract-flag extract-limit extract-last-line extract-keyed-link
    reshape-definitions reshape-optional-attribute reshape-namespaces reshape-to-pairs reshape-headings
    reshape-recursive edit-unwrap edit-drop-inline edit-wrap edit-rename-attribute edit-insert-after
    edit-sort-children edit-move-child edit-drop-repeats
    text-inner-list text-no-last-newline text-columns text-paths text-query text-markdown
    text-heading-and-marks text-nested-marks text-json
    values-date values-codes values-slug values-tokens values-order-totals
    relate-join relate-members relate-top-three
""".split()
# The two examples of these leave the answer open: square tables, and no seconds below ten.
_OTHER_SEEDS = {"reshape-transpose": (1, 5, 7), "values-minutes": (3, 4)}


@pytest.mark.parametrize("name", TASKS if os.environ.get("XSLT2XQ_ALL_TASKS") else _USUAL)
def test_the_stylesheet_works_on_unseen_documents(name):
    task = TASKS[name]
    stylesheet = learn(task.examples(_OTHER_SEEDS.get(name, (1, 2)))).stylesheet
    for seed in (11, 12):
        source, expected = task.pair(seed)
        assert canonical(transform(stylesheet, source)) == canonical(expected), stylesheet
