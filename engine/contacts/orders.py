"""Bond orders: the double and triple bonds that best use up what the atoms have to spare.

Each atom has room for some more bonds, and a score for each that it gets. The best choice is a
matching of the greatest weight. It needs no total charge, which few files give.
"""

from typing import NamedTuple

from .shapes import CERTAIN, Shape
from .skeletons import AROMATIC, Skeleton

_MOST_STATES = 2000  # a porphyrin needs under 100


class _Wish(NamedTuple):
    room: int
    score: float


class _Offer(NamedTuple):
    bond: int
    atoms: tuple[int, int]
    score: float
    most: int  # 1 for a double bond, 2 for a triple one


def bond_orders(skeleton: Skeleton, shape: Shape | None) -> list[int]:
    """1, 2 or 3 for each bond. The file's own stay, and its aromatic ones are made alternating."""
    orders = [order if order in (2, 3) else 1 for order in skeleton.orders]
    wishes = [_wish(skeleton, shape, atom) for atom in range(len(skeleton.names))]
    room = [wish.room for wish in wishes]
    for atoms, order in zip(skeleton.bonds, orders, strict=True):
        for atom in atoms:
            room[atom] -= order - 1
    offers = []
    for bond, (first, second) in enumerate(skeleton.bonds):
        given = skeleton.orders[bond]
        if given not in (0, AROMATIC) or min(room[first], room[second]) < 1:
            continue
        if not (_may_double(skeleton, first, second) and _may_double(skeleton, second, first)):
            continue
        score = wishes[first].score + wishes[second].score
        score += shape.bond(first, second) if shape else 0.0
        triple = given == 0 and (shape is None or shape.can_be_triple(first, second))
        triple &= "C" in (skeleton.elements[first], skeleton.elements[second])
        if score > 0:
            offers.append(_Offer(bond, (first, second), score, 1 + triple))
    for bond in _best_matching(_in_walking_order(offers), room):
        orders[bond] += 1
    return orders


def _wish(skeleton: Skeleton, shape: Shape | None, atom: int) -> _Wish:
    element = skeleton.elements[atom]
    degree = skeleton.degrees[atom]
    if element == "C":
        return _carbon(skeleton, shape, atom)
    if element == "N":
        return _nitrogen(skeleton, shape, atom)
    if element in ("O", "S", "Se") and degree == 1:
        return _Wish(1, (0.6 if shape else 2.0) - 0.2 * (element != "O"))
    if element in ("S", "Se") and degree > 2:
        return _Wish(degree - 2, CERTAIN)
    if element in ("P", "As") and degree > 2:
        return _Wish(1, CERTAIN)
    return _Wish(0, 0.0)


def _carbon(skeleton: Skeleton, shape: Shape | None, atom: int) -> _Wish:
    if shape is not None:
        return _Wish(*shape.carbon(atom))
    room = 4 - skeleton.degrees[atom]
    if skeleton.template is not None:
        return _Wish(min(room, skeleton.names[atom] in skeleton.template.doubled), CERTAIN)
    return _Wish(room if skeleton.has_all_hydrogens else min(room, 1), CERTAIN)


def _nitrogen(skeleton: Skeleton, shape: Shape | None, atom: int) -> _Wish:
    degree = skeleton.degrees[atom]
    heavy = len(skeleton.neighbours[atom])
    if degree == 3:  # a double bond gives it a charge
        is_nitro = skeleton.ends_on(atom, "O") >= 2  # or nitrate
        return _Wish(1, CERTAIN if is_nitro else -3.0 + 0.1 * heavy * (shape is None))
    if degree == 2 and skeleton.ends_on(atom, "N") and not skeleton.hydrogens[atom]:
        in_azide = all(skeleton.elements[other] == "N" for other in skeleton.neighbours[atom])
        if in_azide:
            return _Wish(2, CERTAIN)
    preferred = skeleton.template is not None and skeleton.names[atom] in skeleton.template.doubled
    if skeleton.on_metal[atom] and skeleton.template is not None and not preferred:
        return _Wish(max(3 - degree, 0), -0.5)  # it is rather an anion
    score = 0.0 if shape else 1.0 + 0.2 * preferred
    return _Wish(max(3 - degree, 0), score - 0.5 * (heavy == 1))


def _may_double(skeleton: Skeleton, atom: int, other: int) -> bool:
    element = skeleton.elements[atom]
    degree = skeleton.degrees[atom]
    if element in ("S", "Se", "P", "As") and degree > 2:
        return skeleton.elements[other] != "C" and skeleton.degrees[other] < 3
    if element == "N" and degree == 3 and skeleton.elements[other] == "O":
        return skeleton.ends_on(atom, "O") > 1  # nitro, and not an N-oxide
    return True


def _in_walking_order(offers: list[_Offer]) -> list[_Offer]:
    """Breadth first, so that few atoms are half decided at any time."""
    on_atom: dict[int, list[_Offer]] = {}
    for offer in offers:
        for atom in offer.atoms:
            on_atom.setdefault(atom, []).append(offer)
    ordered: dict[_Offer, None] = {}
    for start in list(on_atom):
        queue = [start]
        for atom in queue:
            for offer in on_atom.pop(atom, ()):
                ordered[offer] = None
                queue += offer.atoms
    return list(ordered)


def _best_matching(offers: list[_Offer], room: list[int]) -> tuple[int, ...]:
    """The bonds to raise, a triple one twice, by dynamic programming.

    A state lists what has been taken from the atoms that have offers still to come.
    """
    last = {atom: offer for offer in offers for atom in offer.atoms}
    states: dict[tuple[int, ...], tuple[float, tuple[int, ...]]] = {(): (0.0, ())}
    for offer in offers:
        done = [atom for atom in offer.atoms if last[atom] is offer]
        following: dict[tuple[int, ...], tuple[float, tuple[int, ...]]] = {}
        for taken, (score, raised) in states.items():
            free = min(room[atom] - taken.count(atom) for atom in offer.atoms)
            for extra in range(min(free, offer.most) + 1):
                state = tuple(sorted(a for a in taken + offer.atoms * extra if a not in done))
                total = score + extra * offer.score
                if state not in following or total > following[state][0]:
                    following[state] = total, raised + (offer.bond,) * extra
        states = dict(sorted(following.items(), key=lambda item: -item[1][0])[:_MOST_STATES])
    return states[()][1]
