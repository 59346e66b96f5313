import numpy as np
import pytest

from multivaw import summing_matrix_from_groups, summing_matrix_from_tree


def test_example_4_1():
    S, nodes = summing_matrix_from_tree({1: [2, 3], 2: [4, 5, 6], 3: [7, 8]})
    assert nodes == [1, 2, 3, 4, 5, 6, 7, 8]
    assert S.tolist() == [[1, 1, 1, 1, 1], [1, 1, 1, 0, 0], [0, 0, 0, 1, 1], *np.eye(5).tolist()]
    assert S.dtype == int


def test_a_ragged_tree_with_an_only_child():
    S, nodes = summing_matrix_from_tree({"all": ["a", "b"], "b": ["c"], "c": iter("de")})
    assert nodes == ["all", "b", "c", "a", "d", "e"]
    assert S[:3].tolist() == [[1, 1, 1], [0, 1, 1], [0, 1, 1]]


def test_crossed_groupings():
    S = summing_matrix_from_groups(["N", "N", "S"], ["tea", "rice", "tea"])
    groups = [[1, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 0]]
    assert S.tolist() == [[1, 1, 1], *groups, *np.eye(3).tolist()]
    assert S.dtype == int
    assert summing_matrix_from_groups(["a"]).tolist() == [[1], [1], [1]]


NO_PARENT = "children must hold at least one parent, and a child for each"


@pytest.mark.parametrize(
    ("children", "message"),
    [
        ({}, NO_PARENT),
        ({"a": ["b"], "b": []}, NO_PARENT),
        ({"a": ["c"], "b": ["c"]}, "children lists 'c' twice, so it is no tree"),
        ({"a": ["b"], "b": ["c"], "c": ["a"]}, "children has a cycle through 'b'"),
    ],
)
def test_what_is_no_tree(children, message):
    with pytest.raises(ValueError, match=f"^{message}$"):
        summing_matrix_from_tree(children)


@pytest.mark.parametrize("groupings", [(), ([],), (["a"], ["a", "b"])])
def test_what_is_no_grouping(groupings):
    message = "groupings must be one or more sequences, each with a label for every leaf"
    with pytest.raises(ValueError, match=f"^{message}$"):
        summing_matrix_from_groups(*groupings)


@pytest.mark.parametrize("below", ["Lyon", b"Lyon", 7, None])
def test_children_that_are_not_listed_are_refused(below):
    with pytest.raises(ValueError, match="children of 'south' must be in a list"):
        summing_matrix_from_tree({"total": ["north", "south"], "south": below})


def test_nested_children_are_refused_and_not_dropped():
    with pytest.raises(ValueError, match="must not be nested"):
        summing_matrix_from_tree({"total": {"north": [], "south": ["Lyon", "Nice"]}})


@pytest.mark.parametrize("grouping", [{"Lyon": "south", "Nice": "south"}, {"north", "south"}])
def test_a_grouping_with_no_group_for_each_place_is_refused(grouping):
    with pytest.raises(ValueError, match="must list the group of each leaf"):
        summing_matrix_from_groups(grouping)


def test_a_grouping_that_is_one_word_is_warned_of():
    with pytest.warns(UserWarning, match="each letter of 'aab'"):
        assert summing_matrix_from_groups("aab")[1:3].tolist() == [[1, 1, 0], [0, 0, 1]]
