"""The results for programs and spreadsheets."""

import csv
import itertools
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from types import NoneType, SimpleNamespace
from typing import Any

from execvote import InputError, Results
from execvote.host import Mean, printable
from execvote_plugins.reports.wording import options_of
from execvote_plugins.toolkit import election_text
from execvote_plugins.toolkit.tables.cells import guarded
from execvote_plugins.toolkit.witness_file import witness_text

# Every run has these columns, so that a script need not ask which there are.
_RESULT_COLUMNS = (
    "elections rule axiom held vacuous vacuity_unknown violated undecided not_applicable errors "
    "share measure measured mean low high median q1 q3 min max "
    "difference difference_low difference_high pairs ratio ratio_left_out better reason "
    "options"
)
_VERDICT_COLUMNS = (
    "rule axiom status condition via proof source witness elections searches "
    "checked holds_up_to can_be_met reason needs_ties by citation options"
)
_CELLS_AT_ONCE = 50_000


def json_text(results: Results) -> str:
    """The results as JSON, with escapes only if some character is not printable."""
    data = results.to_json()
    text = json.dumps(data, ensure_ascii=False, indent=2)
    return (text if text.replace("\n", "").isprintable() else json.dumps(data, indent=2)) + "\n"


def election_files(results: Results) -> dict[str, str]:
    """The counter-examples and the elections that broke a plugin, by path."""
    word = results.settings["office_word"]
    files = {path: witness_text(found, path, word) for path, found in results.evidence.items()}
    for failure in results.failures:
        if failure.path and failure.content:
            comment = printable(f"{failure.where}: {failure.message}")
            files[failure.path] = "".join(election_text(failure.content, comment))
    return files


def csv_files(results: Results) -> dict[str, str | Iterator[str]]:
    """The three CSV files. That of the single elections comes in parts."""
    records = list(_result_records(results))
    keys = dict.fromkeys(key for record in records for key in record)
    swept = [key for key in keys if key.startswith("sweep.")]
    columns = dict.fromkeys(["scenario", *swept, *_RESULT_COLUMNS.split(), *keys])
    files: dict[str, str | Iterator[str]] = {
        "results.csv": "".join(_parts(list(columns), records)),
        "verdicts.csv": "".join(_parts(_VERDICT_COLUMNS.split(), _verdict_records(results))),
    }
    with suppress(InputError):  # no results for single elections were stored
        files["elections.csv"] = _election_parts(results, results.iter_election_records())
    return files


def _election_parts(results: Results, records: Iterator[dict[str, Any]]) -> Iterator[str]:
    checks = *results.axioms, *results.measures
    if options := {f"{c} (options)": own for c in checks if (own := options_of(results, c))}:
        records = (record | options for record in records)
    first = list(itertools.islice(records, 1))
    columns = list(first[0]) if first else ["scenario", "election", "rule"]
    yield from _parts(columns, itertools.chain(first, records))


def _result_records(results: Results) -> Iterator[dict[str, Any]]:
    rows = ((scenario, row) for scenario in results.scenarios for row in scenario.rows)
    for record, (scenario, row) in zip(results.records(), rows, strict=True):
        record["options"] = options_of(results, record.get("axiom") or record["measure"])
        if isinstance(row, Mean):
            record["better"] = results.settings["better"].get(row.measure)
            record["pairs"] = row.difference and row.difference.pairs
            record["ratio_left_out"] = row.ratio and row.ratio.left_out
            record |= {f"voters [{group}]": scenario.shares[group] for group in row.groups or ()}
        yield record


def _verdict_records(results: Results) -> Iterator[dict[str, Any]]:
    for record in results.matrix_records():
        evidence = results.evidence.get(record["evidence"])
        if evidence:
            needs_ties = "unknown" if evidence.needs_ties is None else evidence.needs_ties
            record |= {"can_be_met": evidence.can_be_met, "needs_ties": needs_ties}
        yield record | {"options": options_of(results, record["axiom"])}


def _parts(columns: Sequence[str], records: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """The file, some thousand lines at a time, so that memory stays flat."""
    yield ",".join(map(_cell, columns)) + "\r\n"
    rest = iter(records)
    while part := list(itertools.islice(rest, 1 + _CELLS_AT_ONCE // len(columns))):
        cells = (_cells([record.get(column) for record in part]) for column in columns)
        yield "\r\n".join(map(",".join, zip(*cells, strict=True))) + "\r\n"


def _cells(values: list[Any]) -> Iterator[str]:
    """The cells of a column. Few values fill millions of rows, so each is formatted once."""
    kinds = set(map(type, values)) - {NoneType}
    if kinds in ({int}, {float}):
        numbers = set(values)
        texts = dict(zip(numbers, map(repr, numbers), strict=True)) | {None: ""}
        return map(texts.__getitem__, values)
    # By identity, since lists cannot be keys, and 1, 1.0 and True would be the same key.
    keys = values if kinds == {str} else list(map(id, values))
    texts = {key: _cell(value) for key, value in dict(zip(keys, values, strict=True)).items()}
    return map(texts.__getitem__, keys)


def _cell(value: object) -> str:
    """`value` as a cell, in quotes if need be. No text in it runs as a formula."""
    if type(value) in (int, float):
        return repr(value)
    if isinstance(value, str):
        text = guarded(printable(value).strip())
    else:
        text = "" if value is None else json.dumps(value, ensure_ascii=False)
    writer = csv.writer(SimpleNamespace(write=str))  # writerow returns what write returns
    return text and writer.writerow([text]).removesuffix("\r\n")
