"""What rules guarantee and what axioms imply, and all that follows from the two."""

import inspect
from collections.abc import Callable, Iterable

import attrs

from execvote._model.domain import SETTINGS, Domain
from execvote._model.election import Election, PowerSetting

_LABELS = {"name", "also_known_as", "with_options", "_abc_impl"}


def _one_paragraph(text: str) -> str:
    return " ".join(text.split())


@attrs.frozen
class Guarantee:
    """That `axiom` holds whenever no person stands twice.

    `proof` is a citation or a short argument; without one the guarantee is only claimed.
    `power` is the widest setting that it covers: "equal", "objective" or "subjective" (any).
    `source` says where the result was published, if it was. An implication is `of_rules` if it
    holds only of a rule that meets the first axiom everywhere, and not election by election.
    """

    axiom: str
    proof: str = attrs.field(default="", converter=_one_paragraph)
    power: PowerSetting = attrs.field(
        default="subjective", validator=attrs.validators.in_(SETTINGS)
    )
    source: str = attrs.field(default="", kw_only=True, converter=_one_paragraph)
    of_rules: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class DerivedGuarantee:
    """A guarantee for `axiom` that follows from the one that was declared for `via`."""

    axiom: str
    via: str
    proof: str
    power: PowerSetting
    source: str = ""
    of_rules: bool = False

    def covers(self, election: Election) -> bool:
        """Whether it speaks of `election`."""
        return election in Domain(self.power)


def declared(plugin: object, attribute: str) -> list[Guarantee]:
    """A rule's `guarantees` or an axiom's `implies`, where a bare name stands for a claim.

    Those of a base class from another package lapse when a subclass changes what it does.
    """
    changed = False
    classes = (plugin if isinstance(plugin, type) else type(plugin)).__mro__
    for cls in classes:
        if attribute in vars(cls):
            if changed and _package(cls) != _package(classes[0]):
                return []
            break
        inherited = {name for base in cls.__mro__[1:] for name in vars(base)} - _LABELS
        own = ((k, v) for k, v in vars(cls).items() if not k.startswith("__"))
        changed |= any(inspect.isfunction(v) or k in inherited for k, v in own)
    items = getattr(plugin, attribute, ())
    if isinstance(items, str | Guarantee):
        items = [items]
    return [item if isinstance(item, Guarantee) else Guarantee(str(item)) for item in items]


def _package(cls: type) -> str:
    return cls.__module__.partition(".")[0]


def follow(
    roots: Iterable[Guarantee], implies: Callable[[str], Iterable[Guarantee]]
) -> tuple[DerivedGuarantee, ...]:
    """Every guarantee that follows from `roots`, nearest first."""
    guarantees = [DerivedGuarantee(via=root.axiom, **attrs.asdict(root)) for root in roots]
    for guarantee in guarantees:  # grows while it is walked
        for weaker in implies(guarantee.axiom):
            power = min(guarantee.power, weaker.power, key=SETTINGS.index)
            proof = guarantee.proof if weaker.proof else ""  # a chain is as weak as any link
            implied = attrs.evolve(guarantee, axiom=weaker.axiom, proof=proof, power=power)
            implied = attrs.evolve(implied, of_rules=guarantee.of_rules or weaker.of_rules)
            if implied not in guarantees:
                guarantees.append(implied)
    return tuple(guarantees)
