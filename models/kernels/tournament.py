"""The largest of some changing figures. They fill the second half of `tree`, and each place in the
first half holds the larger of the two at twice its number."""

from models.arrays import Floats
from models.kernels.jit import inlined


@inlined
def play_all(tree: Floats) -> None:
    for node in range(len(tree) // 2 - 1, 0, -1):
        tree[node] = max(tree[2 * node], tree[2 * node + 1])


@inlined
def replay(tree: Floats, place: int, figure: float) -> None:
    node = len(tree) // 2 + place
    while node and tree[node] != figure:
        tree[node] = figure
        figure = max(figure, tree[node ^ 1])
        node >>= 1


@inlined
def winner(tree: Floats) -> int:
    """The first place with the largest figure."""
    node = 1
    while node < len(tree) // 2:
        node = 2 * node + (tree[2 * node] < tree[2 * node + 1])
    return node - len(tree) // 2
