"""The terms and the flags of one command together. A flag may add to the terms, but not differ."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from execvote import Candidate, InputError, Rule, Slate
from execvote.host import Choice, Registry, exact, fold, match
from execvote_plugins.officer import terms_file
from execvote_plugins.officer.source import FILE_OPTIONS, several
from execvote_plugins.officer.stored_election import dumps
from execvote_plugins.officer.terms import Terms, chosen_rule

_CUMULATIVE = ("ignore", "blank")
ANY_TIME = (
    *("title", "paper", "paper_voters", "format", "sheet", "encoding", "header_row"),
    *("ignore", "blank", "aliases", "accept"),
)
"""The flags that need not be settled before the vote."""


class Settings(NamedTuple):
    """The `terms`, and the `values` of all flags by key, whether typed or taken from the terms.

    `sources` are the files that the terms came from.
    """

    terms: Terms
    values: dict[str, Any]
    sources: Sequence[Path] = ()

    def rule(self, registry: Registry) -> Choice[Rule]:
        """Raises `InputError` for a bad rule, and for a lot under terms that has no seed."""
        rule = chosen_rule(self.values, registry)
        if self.terms.content and rule.tie_break == "lot" and "seed" not in self.values:
            raise InputError("a lot needs a stated seed. Add seed = N to the terms.")
        return rule

    @property
    def reading(self) -> dict[str, Any]:
        """Those that say how to read the ballots."""
        return {k: v for k, v in self.values.items() if k not in terms_file.NOT_FOR_READING}

    def warnings(self) -> Iterator[str]:
        """What the flags decide that should have been settled before the vote."""
        if self.terms.added:
            yield (
                f"the terms say nothing of {flag_names(self.terms.added)}, so their fingerprint "
                "does not cover that. The record and the page say so."
            )


def flag_names(keys: Sequence[str]) -> str:
    return ", ".join(key.replace("_", "-") for key in keys)


def settle(
    path: Path | None,
    flags: Mapping[str, Any],
    withdrawn: Sequence[str],
    registry: Registry,
    *,
    any_columns: bool = False,
) -> Settings:
    """The terms in `path`, if any, with `flags` and the texts of `--withdrawn`.

    With `any_columns`, a list of nominees may have further ones. Raises `InputError` for a flag
    that contradicts the terms.
    """
    later = tuple(dict.fromkeys(map(_withdrawal, withdrawn)))
    if path is None:
        return Settings(Terms(withdrawn_later=later), dict(flags))
    ignored = None if any_columns else flags.get("ignore", [])
    terms, files = terms_file.load(path, registry, ignored)
    sources = [path, *map(Path, several(files.pop("nominees", flags.get("nominees", []))))]
    stated = {k: v for k, v in terms.content.items() if k not in terms_file.OWN_KEYS} | files
    for key in "seats", "power":
        if own := {office["name"]: office[key] for office in terms.offices if key in office}:
            stated[key] = own
    values, added, flags = dict(stated), [], dict(flags)
    if terms.slate:  # it has the nominees, the seats and any power, so reading needs none of them
        stated["seats"] = {office.name: office.seats for office in terms.slate.declared}
        values = {key: value for key, value in values.items() if key not in ("seats", "power")}
        if "nominees" in flags:
            listed = terms_file.nominees_in(
                flags["nominees"], flags.pop("nominees_encoding", None), None
            )
            if _names(listed, terms) != _names(terms.slate, terms):
                raise _contradiction("nominees", flags["nominees"], "other nominees", path)
            del flags["nominees"]
    for key, given in flags.items():
        if key in _CUMULATIVE:
            values[key] = list(dict.fromkeys([*several(stated.get(key, [])), *several(given)]))
        elif isinstance(given, dict) and key in stated:
            if new := _new_entries(key, given, stated[key], path, closed=bool(terms.slate)):
                values[key] = {**stated[key], **new}
                added += [] if key in ANY_TIME else [key]
        elif key not in stated:
            values[key] = given
            added += [] if key in ANY_TIME else [key]
        elif not _agree(key, given, stated[key]):
            raise _contradiction(key, given, dumps(stated[key]), path)
    return Settings(attrs.evolve(terms, withdrawn_later=later, added=tuple(added)), values, sources)


def _withdrawal(text: str) -> Candidate:
    office, equals, name = text.partition("=")
    if not equals:
        raise InputError(f'--withdrawn {text}: there is no "=". Write --withdrawn OFFICE=NAME.')
    return Candidate(office.strip(), name.strip())


def _names(slate: Slate, terms: Terms) -> list[tuple[str, str]]:
    return [(fold(o), fold(name)) for o, name in slate.columns if not terms.is_option(name)]


def _new_entries(
    key: str, given: Mapping[str, Any], stated: Mapping[str, Any], path: Path, *, closed: bool
) -> dict[str, Any]:
    """The entries of --seats or the like that the terms lack. `closed` terms lack no office."""
    new = {}
    for typed, value in given.items():
        if fold(typed) not in map(fold, stated) and not (closed and key in ("seats", "power")):
            new[typed] = value
        elif not _agree("", value, own := stated[match(typed, stated, "office")]):
            raise _contradiction(key, f"{typed}={value}", dumps(own), path)
    return new


def _agree(key: str, given: Any, stated: Any) -> bool:
    def meaning(value: Any) -> object:
        if key in FILE_OPTIONS:
            return Path(value).resolve()
        with suppress(InputError):
            return exact(value)
        return fold(str(value)) or value

    return list(map(meaning, several(given))) == list(map(meaning, several(stated)))


def _contradiction(key: str, given: Any, stated: str, path: Path) -> InputError:
    flag = flag_names([key])
    typed = f"--{flag} {' '.join(several(given))}"
    if isinstance(given, bool):
        typed = f"--{flag}" if given else f"--no-{flag}"
    return InputError(
        f"{typed} contradicts the terms in {path}, which have {stated}. Leave the flag out."
    )
