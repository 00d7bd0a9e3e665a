"""Plans how to read each file: as a new log, from where a known one stopped, or not at all.

The package docstring of `ledger` defines source and head.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from miners import Workers
from pipeline.ingest.file_results import FileResults
from pipeline.ingest.files.finding import LogFile
from pipeline.ingest.files.problems import BundleError, UnusableLogError
from pipeline.ingest.ledger.fingerprints import digest, signature
from pipeline.ingest.ledger.readings import ReadPlan
from pipeline.ingest.ledger.recognition import FileProbe, ProbeContext, continued_source, probe_file
from pipeline.ingest.ledger.sources import LogSource, open_head_lengths, sources_by_head
from pipeline.ingest.scanning import ByteSpan
from pipeline.settings.ingest import IngestSettings
from pipeline.store.database import scalar
from pipeline.store.key import fingerprint_of
from pipeline.store.writing import Transaction


class ReadPlanner:
    """Makes a run's read plans. Unchanged and unusable files go straight to `results`.

    `described` are the `settings` as `ledger.past_settings` describes them. The zip and tar
    archives among the files are collected in `bundles`.
    """

    def __init__(
        self,
        transaction: Transaction,
        workers: Workers,
        results: FileResults,
        settings: IngestSettings,
        described: str,
    ) -> None:
        self._settings, self._described = settings, described
        self.bundles: list[LogFile] = []
        self._db, self._key = transaction.db, transaction.key
        self.workers, self._results = workers, results
        self._last_id: int = scalar(self._db, "SELECT coalesce(max(source_id), 0) FROM sources")
        self._reserved_ids: dict[FileProbe, int] = {}
        self._skips: dict[LogFile, tuple[ByteSpan, ...]] = {}

    def rounds(self, files: Sequence[LogFile]) -> Iterator[list[ReadPlan]]:
        """Yield the plans in rounds. The caller records each round before it takes the next.

        Files with the same head may be the same log, so they go in different rounds.
        """
        by_head = defaultdict(list)
        for probe in self._probes(files):
            # Ids follow the files' age, not their round: they order logs with equal times.
            self._reserved_ids[probe] = self.new_source_id()
            by_head[probe.head if probe.head_length else probe.log.name].append(probe)
        for turn in zip_longest(*by_head.values()):
            yield list(self._plans([probe for probe in turn if probe]))

    def sources_to_replace(self, files: Sequence[LogFile]) -> dict[LogFile, LogSource]:
        """For `trodden reread`, find the source that each file was read as.

        The caller removes those sources. The spans that a file skipped as copies are remembered and
        skipped again, because under new settings they might no longer look like their originals.
        """
        known = self._known_files()
        context = ProbeContext(self._key, self._settings, {}, open_head_lengths(self._db))
        probes = self.workers.map(probe_file, context, files)
        tasks = self._with_same_head([found for found in probes if isinstance(found, FileProbe)])
        tasks = [task for task in tasks if task[1]]
        matches = self.workers.map(continued_source, self._key, tasks)
        sources = {}
        for (probe, _), match in zip(tasks, matches, strict=True):
            source, goes_on = (None, True) if isinstance(match, UnusableLogError) else match
            # A fully read file that is longer than the source is another log with the same start.
            if source and not (goes_on and probe.signature in known):
                sources[probe.log] = source
                self._skips[probe.log] = tuple(map(tuple, json.loads(source.skips)))
                self._db.execute(f"DELETE FROM known_files WHERE signature = '{probe.signature}'")
        return sources

    def bundle_signature(self, bundle: LogFile) -> tuple[str, bool]:
        """A hash of an archive as it is on disk, and whether one with that hash has been read.

        It covers the settings, so that the files that were refused get another try under new ones.
        """
        parts = signature(bundle.path, self._key)[0], self._described
        found = digest(self._key, map(str.encode, parts))
        return found, found in self._known_files()

    def new_source_id(self) -> int:
        self._last_id += 1
        return self._last_id

    def _known_files(self) -> dict[str, str]:
        """The format of each file that was read to its end, by the file's signature."""
        return dict(self._db.execute("SELECT signature, format FROM known_files").fetchall())

    def _probes(self, files: Sequence[LogFile]) -> Iterator[FileProbe]:
        known = self._known_files()
        context = ProbeContext(self._key, self._settings, known, open_head_lengths(self._db))
        for log, found in zip(files, self.workers.map(probe_file, context, files), strict=True):
            if isinstance(found, FileProbe):
                yield found
            elif isinstance(found, BundleError) and not log.is_in_bundle:
                self.bundles.append(log)
            elif isinstance(found, UnusableLogError):
                self._results.add_unusable(log, found)
            else:
                self._results.add_unchanged(log, found)

    def _plans(self, probes: list[FileProbe]) -> Iterator[ReadPlan]:
        tasks = self._with_same_head(probes)
        matches = self.workers.map(continued_source, self._key, [t for t in tasks if t[1]])
        taken = set()
        for probe, same_head in tasks:
            match = next(matches) if same_head else (None, True)
            if isinstance(match, UnusableLogError):
                self._results.add_unusable(probe.log, match)
                continue
            source, goes_on = match
            if source and not goes_on:
                self._results.add_unchanged(probe.log, source.format, probe.signature)
                continue
            # Two logs can grow from what was one half-written line.
            source = None if source in taken else source
            taken.add(source)
            number = source.source_id if source else self._reserved_ids[probe]
            yield ReadPlan(
                probe=probe,
                source_id=number,
                continues=source,
                skips=() if source else self._skips.get(probe.log, ()),
                key_fingerprint=fingerprint_of(self._key),
                settings=self._described,
                same_head=same_head,
            )

    def _with_same_head(
        self, probes: list[FileProbe]
    ) -> list[tuple[FileProbe, tuple[LogSource, ...]]]:
        """Pair each probe with the stored sources that its file might continue."""
        heads = {probe: (probe.head, *probe.earlier_heads) for probe in probes}
        known = sources_by_head(self._db, {head for own in heads.values() for head in own})
        return [
            (probe, tuple(source for head in own for source in known[head]))
            for probe, own in heads.items()
        ]
