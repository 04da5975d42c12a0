"""The results for programs and spreadsheets."""

import csv
import functools
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from types import SimpleNamespace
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


def json_text(results: Results) -> str:
    """The results as JSON, with escapes only if some character is not printable."""
    data = results.to_json()
    text = json.dumps(data, ensure_ascii=False, indent=2)
    return (text if text.replace("\n", "").isprintable() else json.dumps(data, indent=2)) + "\n"


def election_files(results: Results) -> dict[str, str]:
    """The counter-examples and the elections that broke a plugin, by path."""
    files = {path: witness_text(evidence, path) for path, evidence in results.evidence.items()}
    for failure in results.failures:
        if failure.path and failure.content:
            comment = printable(f"{failure.where}: {failure.message}")
            files[failure.path] = "".join(election_text(failure.content, comment))
    return files


def csv_files(results: Results) -> dict[str, str | Iterator[str]]:
    """The three CSV files. That of the single elections comes a line at a time."""
    swept = {f"sweep.{key}": 0 for scenario in results.scenarios for key in scenario.sweep}
    columns = ["scenario", *swept, *_RESULT_COLUMNS.split()]
    files: dict[str, str | Iterator[str]] = {
        "results.csv": "".join(_lines(columns, _result_records(results))),
        "verdicts.csv": "".join(_lines(_VERDICT_COLUMNS.split(), _verdict_records(results))),
    }
    with suppress(InputError):  # no results for single elections were stored
        records = results.iter_election_records()
        columns = ["scenario", "election", "rule"]
        labels = *results.axioms, *results.measures
        columns += [f"{label} (result)" if label in columns else label for label in labels]
        if options := {f"{c} (options)": o for c in labels if (o := options_of(results, c))}:
            records = (record | options for record in records)
        files["elections.csv"] = _lines([*columns, *options], records)
    return files


def _result_records(results: Results) -> Iterator[dict[str, Any]]:
    rows = (row for scenario in results.scenarios for row in scenario.rows)
    for record, row in zip(results.records(), rows, strict=True):
        record["options"] = options_of(results, record.get("axiom") or record["measure"])
        if isinstance(row, Mean):
            record["better"] = results.settings["better"].get(row.measure)
            record["pairs"] = row.difference and row.difference.pairs
            record["ratio_left_out"] = row.ratio and row.ratio.left_out
        yield record


def _verdict_records(results: Results) -> Iterator[dict[str, Any]]:
    for record in results.matrix_records():
        evidence = results.evidence.get(record["evidence"])
        if evidence:
            needs_ties = "unknown" if evidence.needs_ties is None else evidence.needs_ties
            record |= {"can_be_met": evidence.can_be_met, "needs_ties": needs_ties}
        yield record | {"options": options_of(results, record["axiom"])}


def _lines(columns: Sequence[str], records: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """The file, a line at a time. No text in it runs as a formula."""

    @functools.lru_cache(maxsize=4096)  # the same few labels fill millions of rows
    def text(value: str) -> str:
        return guarded(printable(value).strip())

    def cell(value: object) -> str:
        if isinstance(value, str):
            return text(value)
        if type(value) in (int, float):
            return repr(value)
        return "" if value is None else json.dumps(value, ensure_ascii=False)

    writer = csv.writer(SimpleNamespace(write=str))  # writerow returns what write returns
    yield writer.writerow(map(cell, columns))
    for record in records:
        yield writer.writerow([cell(record.get(column)) for column in columns])
