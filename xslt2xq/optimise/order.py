"""Every optimisation. Those at one hook are tried in this order, and any can be left out."""

from collections.abc import Sequence

from xslt2xq.codegen import hooks
from xslt2xq.codegen.optimisations import Optimisation
from xslt2xq.optimise.compare_numbers_natively import compare_numbers_natively
from xslt2xq.optimise.construct_attributes import construct_attributes
from xslt2xq.optimise.convert_once import convert_once
from xslt2xq.optimise.copy_leaves_in_place import copy_leaves_in_place
from xslt2xq.optimise.copy_whole_subtrees import copy_whole_subtrees
from xslt2xq.optimise.count_namespaces_first import count_namespaces_first
from xslt2xq.optimise.dispatch_in_place import dispatch_in_place
from xslt2xq.optimise.handle_leaves_in_place import handle_leaves_in_place
from xslt2xq.optimise.inherit_bindings import inherit_bindings
from xslt2xq.optimise.inline_small_rules import inline_small_rules
from xslt2xq.optimise.keep_running_totals import keep_running_totals
from xslt2xq.optimise.keep_tail_calls import keep_tail_calls
from xslt2xq.optimise.leave_look_ups_unstripped import leave_look_ups_unstripped
from xslt2xq.optimise.let_attributes_stray import let_attributes_stray
from xslt2xq.optimise.look_up_names import look_up_names
from xslt2xq.optimise.loop_over_siblings import loop_over_siblings
from xslt2xq.optimise.number_by_value import number_by_value
from xslt2xq.optimise.pass_parents import pass_parents
from xslt2xq.optimise.read_nodes_as_strings import read_nodes_as_strings
from xslt2xq.optimise.repair_attributes_alone import repair_attributes_alone
from xslt2xq.optimise.repair_several_attributes import repair_several_attributes
from xslt2xq.optimise.reuse_namespace_nodes import reuse_namespace_nodes
from xslt2xq.optimise.reverse_by_position import reverse_by_position
from xslt2xq.optimise.serialize_in_place import serialize_in_place
from xslt2xq.optimise.share_attribute_lists import share_attribute_lists
from xslt2xq.optimise.shelve_documents import shelve_documents
from xslt2xq.optimise.shelve_listed_documents import shelve_listed_documents
from xslt2xq.optimise.skip_shallow_copies import skip_shallow_copies
from xslt2xq.optimise.skip_silent_rules import skip_silent_rules
from xslt2xq.optimise.skip_silent_walk import skip_silent_walk
from xslt2xq.optimise.skip_unchanged_subtrees import skip_unchanged_subtrees
from xslt2xq.optimise.spare_helpers import spare_helpers
from xslt2xq.optimise.stop_at_the_first import stop_at_the_first
from xslt2xq.optimise.stream_last_calls import stream_last_calls
from xslt2xq.optimise.strip_in_the_walk import strip_in_the_walk
from xslt2xq.optimise.trust_node_names import trust_node_names

OPTIMISATIONS = (
    hooks.SHAPES.offered(let_attributes_stray),
    hooks.APPLY_TEMPLATES.offered(copy_whole_subtrees),
    hooks.APPLY_TEMPLATES.offered(dispatch_in_place),
    hooks.APPLY_TEMPLATES.offered(handle_leaves_in_place),
    hooks.TEMPLATE_BODY.offered(skip_unchanged_subtrees),
    hooks.TEMPLATE_BODY.offered(loop_over_siblings),
    hooks.TEMPLATE_BODY.offered(skip_silent_rules),
    hooks.FIRED_RULE.offered(copy_leaves_in_place),
    hooks.CHOICE_OF_RULE.offered(look_up_names),
    hooks.BUILT_IN_CHILDREN.offered(skip_silent_walk),
    hooks.SHALLOW_COPY.offered(skip_shallow_copies),
    hooks.VARIABLES.offered(stop_at_the_first),
    hooks.SORTED.offered(reverse_by_position),
    hooks.ATTRIBUTES_APART.offered(repair_attributes_alone),
    hooks.REPAIR.offered(repair_several_attributes),
    hooks.START_TAG.offered(construct_attributes),
    hooks.COMPUTED_NAME.offered(trust_node_names),
    hooks.COPIED_NAMESPACES.offered(count_namespaces_first),
    hooks.COPIED_NAMESPACES.offered(reuse_namespace_nodes),
    hooks.UNSTRIPPED_SOURCE.offered(strip_in_the_walk),
    hooks.UNSTRIPPED_DOCUMENTS.offered(leave_look_ups_unstripped),
    hooks.OPERATION.offered(read_nodes_as_strings),
    hooks.OPERATION.offered(compare_numbers_natively),
    hooks.SUM.offered(keep_running_totals),
    hooks.COUNTED_BY_VARIABLE.offered(number_by_value),
    hooks.LOADED_DOCUMENTS.offered(shelve_documents),
    hooks.LOADED_DOCUMENTS.offered(shelve_listed_documents),
    hooks.STYLESHEET.offered(spare_helpers),
    hooks.STYLESHEET.offered(convert_once),
    hooks.STYLESHEET.offered(inherit_bindings),
    hooks.STYLESHEET.offered(inline_small_rules),
    hooks.STYLESHEET.offered(pass_parents),
    hooks.STYLESHEET.offered(stream_last_calls),
    hooks.STYLESHEET.offered(share_attribute_lists),
    hooks.SERIALIZED_TREE.offered(serialize_in_place),
    hooks.MODULE.offered(keep_tail_calls),
)

# Most of these number the rules, copy their bodies or fuse walks, so a rule added by hand might never fire.
_OBSCURING = {
    compare_numbers_natively,
    construct_attributes,
    copy_whole_subtrees,
    copy_leaves_in_place,
    count_namespaces_first,
    repair_several_attributes,
    handle_leaves_in_place,
    skip_unchanged_subtrees,
    skip_shallow_copies,
    loop_over_siblings,
    look_up_names,
    skip_silent_rules,
    skip_silent_walk,
    inline_small_rules,
    pass_parents,
    read_nodes_as_strings,
    stop_at_the_first,
    stream_last_calls,
    strip_in_the_walk,
    leave_look_ups_unstripped,
}


def suited_to(style: str, chosen: Sequence[Optimisation]) -> list[Optimisation]:
    return [one for one in chosen if style != "plain" or one.rule not in _OBSCURING]
