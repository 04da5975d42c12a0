"""A run from end to end, and its output folder: the store, and the files that reports make."""

import logging
import os
import shutil
import tempfile
import weakref
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import attrs

from execvote._harness.per_election import Layout, election_records
from execvote._harness.results import RESULTS_VERSION, Results
from execvote._harness.run import Progress, Run, plugin_versions
from execvote._harness.spec import Spec
from execvote._input.errors import InputError, PluginError, located
from execvote._input.files import DRAFTS, require_version, write_file, writing
from execvote._plugins.choice import Choice
from execvote._plugins.kinds import Executor, OpenStore, Store
from execvote._plugins.registry import Registry

_STORE_METHODS = ("load", "save", "get", "put")


def run_spec(
    spec: Spec,
    registry: Registry,
    executor: Choice[Executor],
    store_plugin: Choice[Store],
    out: Path | None,
    progress: Progress,
) -> Results:
    """Run `spec`. With `out`, go on from what is stored there, and write the reports."""
    kept = RunStore(store_plugin, out) if out else RunStore.temporary(registry)
    with kept.opened(create=True) as store:
        _begin(spec, registry.setup([]).numpy, kept.folder, store)
        run = Run(spec, registry, executor, store, progress)
        results = run.results()
        if out is None:
            return kept.attached(results, run.layout())
        matrix = tuple(attrs.evolve(entry, witness=entry.evidence) for entry in results.matrix)
        results = attrs.evolve(results, matrix=matrix)
        store.put("layout", run.layout())
        store.put("results", results.to_json())
        return _write_reports(kept.attached(results, run.layout()), registry, out, store)


def _begin(spec: Spec, numpy: str, folder: Path, store: OpenStore) -> None:
    """Note what is about to run. Another run's conclusions go first, lest they pass for its own."""
    if (before := store.get("numpy")) not in (None, numpy):
        change = f"{folder} was last run with numpy {before}, and this is numpy {numpy}"
        logging.getLogger("execvote").warning(f"{change}. Its results are computed again.")
    store.put("inputs", sorted({os.path.realpath(path) for path in spec.inputs}))
    fingerprints = [p.fingerprint() for p in spec.plugins] + [s.fingerprint() for s in spec.sources]
    if (store.get("spec"), store.get("fingerprints")) != (spec.content, fingerprints):
        store.put("results", None)
        _remove_reports(folder, store, keep=())
    store.put("spec", spec.content)
    store.put("plugins", plugin_versions(spec.plugins))
    store.put("fingerprints", fingerprints)
    store.put("numpy", numpy)


def rebuild_reports(folder: Path, registry: Registry, keeper: object = "sqlite") -> Results:
    """Write the reports of `registry` for the run in `folder` again, and return its results.

    `keeper` is the run's store, in any form that `Registry.choose` takes. Raises `InputError` if
    there is no finished run.
    """
    kept = RunStore(registry.choose("stores", keeper), folder)
    with kept.opened(create=False) as store:
        with located(folder):
            if (data := store.get("results")) is None or store.get("inputs") is None:
                raise InputError("this run is not finished. Run the same command again to go on.")
            require_version(data.get("version"), RESULTS_VERSION, "run")
        results = kept.attached(Results.from_json(data), store.get("layout"))
        if not os.access(folder, os.W_OK):
            warning = f"{folder} is read-only, so its report files are left as they are."
            return attrs.evolve(results, warnings=(*results.warnings, warning))
        return _write_reports(results, registry, folder, store)


@attrs.define(eq=False)
class RunStore:
    """A run's store. Its results hold on to this, to read each election's from there later."""

    plugin: Choice[Store]
    folder: Path
    _open: OpenStore | None = None

    @classmethod
    def temporary(cls, registry: Registry) -> "RunStore":
        """A store that goes when the results do."""
        kept = cls(registry.choose("stores", "sqlite"), Path(tempfile.mkdtemp(prefix="execvote-")))
        weakref.finalize(kept, shutil.rmtree, kept.folder, ignore_errors=True)
        return kept

    @contextmanager
    def opened(self, *, create: bool) -> Iterator[OpenStore]:
        if create:
            with writing(self.folder):
                self.folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            guard = self.plugin.origin.guard  # so that its fault is never taken for an executor's
            opening = guard(partial(self.plugin.plugin.open, self.folder, create=create))
            store = guard(stack.enter_context, opening)
            methods = {name: partial(guard, getattr(store, name)) for name in _STORE_METHODS}
            self._open = guarded = SimpleNamespace(**methods)
            stack.callback(setattr, self, "_open", None)
            yield guarded

    def attached(self, results: Results, layout: Layout | None) -> Results:
        """`results`, able to give each election's record, unless an older run has no `layout`."""
        self.folder = self.folder.absolute()  # a notebook may move to another folder
        records = None if layout is None else partial(self._records, results, layout)
        return attrs.evolve(results, per_election=records)

    def _records(self, results: Results, layout: Layout) -> Iterator[dict[str, Any]]:
        with nullcontext(self._open) if self._open else self.opened(create=False) as store:
            yield from election_records(results, layout, store)


def _write_reports(results: Results, registry: Registry, folder: Path, store: OpenStore) -> Results:
    """Write every report's files, and remove those of an earlier run that would now mislead."""
    files: dict[str, str | bytes] = {}
    warnings = []
    for name, report in registry.plugins("reports").items():
        if hasattr(report.factory, "files"):
            try:
                made = report.guard(registry.choose("reports", name).plugin.files, results)
                files |= report.guard(dict, made)
            except PluginError as error:
                warnings.append(str(error))
    inputs = set(store.get("inputs"))
    for path in [path for path in files if os.path.realpath(folder / path) in inputs]:
        del files[path]
        warnings.append(f"{folder / path} is an input of this run, so no report replaces it.")
    store.put("files", sorted({*(store.get("files") or []), *files}))
    for parent in {(folder / path).parent for path in files}:
        for draft in parent.glob(DRAFTS):  # left by a run that was killed
            with writing(draft):
                draft.unlink()
    for path, content in files.items():
        write_file(folder / path, content)
    _remove_reports(folder, store, keep=files)
    return attrs.evolve(results, warnings=(*results.warnings, *warnings))


def _remove_reports(folder: Path, store: OpenStore, keep: Collection[str]) -> None:
    """Remove the files that reports have written, but for `keep` and the run's own inputs."""
    inputs = set(store.get("inputs"))
    for stale in (folder / path for path in store.get("files") or [] if path not in keep):
        if str(real := stale.resolve()) not in inputs and real.is_relative_to(folder.resolve()):
            with writing(stale):
                stale.unlink(missing_ok=True)
    store.put("files", sorted(keep))
