"""Which method is measured on which model."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from benchmarks import settings as parts
from benchmarks.families import FAMILIES
from benchmarks.isolation import load_everything, run_jobs
from benchmarks.measurement import DEFAULT, MARCO, MUTATE, Measurement, Method
from benchmarks.models import ARCHIVES, EXAMPLES, EXAMPLES_FOLDER, Model, evenly_spaced, models_in
from benchmarks.settings import Settings
from benchmarks.timing import Job


class Experiment:
    def __init__(self, settings: Settings, on_result: Callable[[Measurement], None]) -> None:
        self._settings, self._on_result = settings, on_result
        self._examples = models_in([EXAMPLES_FOLDER], EXAMPLES)[: settings.examples]
        self._entries = models_in(settings.folders, ARCHIVES)

    def run(self) -> None:
        load_everything()
        chosen = self._settings.parts
        if {parts.SPEED, parts.BASELINES} & set(chosen):
            # The baselines need this one, to know what is proved and what to compare with.
            proved = self._speed(repeat=parts.SPEED in chosen)
            entries = [model for model in proved if model.group == ARCHIVES]
            compared = [model for model in proved if model.group == EXAMPLES]
            compared += evenly_spaced(entries, self._settings.sample)
            if parts.BASELINES in chosen:
                self._baselines(compared, proved)
        if parts.SCALING in chosen:
            self._scaling()

    def _job(self, part: str, model: Model, method: Method, limit: float | None = None) -> Job:
        # A proof that is known to succeed gets time to spare, so that noise cannot lose it.
        prove_limit = self._settings.limit if part == parts.SPEED else self._settings.long_limit
        return Job(part, model, method, prove_limit, limit or self._settings.limit)

    def _measure(self, jobs: Sequence[Job]) -> list[Measurement]:
        return run_jobs(jobs, self._settings.jobs, self._on_result)

    def _repeat_short(self, jobs: Sequence[Job], results: Sequence[Measurement]) -> None:
        short = [
            job
            for job, result in zip(jobs, results, strict=True)
            if result.time_to_finish + (result.prove_seconds or 0) < parts.SHORT_SECONDS
        ]
        self._measure(short * (self._settings.repetitions - 1))

    def _speed(self, repeat: bool) -> dict[Model, Measurement]:
        jobs = [self._job(parts.SPEED, m, DEFAULT) for m in (*self._examples, *self._entries)]
        results = self._measure(jobs)
        if repeat:
            self._repeat_short(jobs, results)
        return {job.model: one for job, one in zip(jobs, results, strict=True) if one.proved}

    def _baselines(self, compared: Sequence[Model], proved: dict[Model, Measurement]) -> None:
        large = [m for m, known in proved.items() if (known.open_atoms or 0) >= parts.MANY_ATOMS]
        jobs = [self._job(parts.BASELINES, m, MUTATE, self._settings.long_limit) for m in large]
        jobs += [self._job(parts.BASELINES, m, MUTATE) for m in compared if m not in large]
        self._measure(jobs + [self._job(parts.BASELINES, model, MARCO) for model in compared])

    def _scaling(self) -> None:
        """The default tries every size. MARCO gives up after one that it did not finish."""
        families = FAMILIES[: self._settings.families]
        ladders = [[f.model(size) for size in f.sizes[: self._settings.sizes]] for f in families]
        long_limit = self._settings.long_limit
        jobs = [self._job(parts.SCALING, m, DEFAULT, long_limit) for ms in ladders for m in ms]
        self._measure(jobs * self._settings.repetitions)
        climbing = [ms for ms in ladders if ms[0].set_limit is None]  # MARCO computes no summary
        while climbing:
            results = self._measure([self._job(parts.SCALING, ms[0], MARCO) for ms in climbing])
            climbing = [
                ladder[1:]
                for ladder, result in zip(climbing, results, strict=True)
                if ladder[1:] and result.status == "done"
            ]
