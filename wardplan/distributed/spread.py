"""Spreads the runs of `compare` over a cluster. Each has one worker, and simulates any agents."""

from __future__ import annotations

import math
import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace

from wardplan.core.model import Model
from wardplan.distributed.cluster import Cluster, ClusterLost
from wardplan.models.problem import Subject, unwrap
from wardplan.solvers import stopping
from wardplan.solvers.compare import Contender, Run

# How long past the time limit a run's answer is waited for.
_GRACE_SECONDS, _STOPPING_SECONDS = 1, 4

# On a worker, the comparisons that have been told to stop.
_stopped: set[str] = set()


def _stop(token: str) -> None:
    _stopped.add(token)


def _run(held: tuple[Subject, Sequence[Run], str], number: int, seconds: float) -> Contender:
    """The model stays behind: the caller has it."""
    subject, runs, token = held

    def watch(_: object) -> None:
        if token in _stopped:
            raise KeyboardInterrupt

    done = runs[number].result(subject, seconds, workers=1, progress=watch)
    return replace(done, result=replace(done.result, model=Model(), problem=None))


@dataclass(frozen=True)
class Spread:
    """Carries out the runs of a comparison, each as a task."""

    cluster: Cluster

    def __call__(self, subject: Subject, runs: Sequence[Run], seconds: float) -> list[Contender]:
        cluster, deadline = self.cluster, time.monotonic() + seconds + _GRACE_SECONDS
        share = seconds / (math.ceil(len(runs) / len(cluster.workers())) + 1)
        # As one parcel, so that a user's method and the model still share their variables.
        held = cluster.hold((subject, runs, token := uuid.uuid4().hex))
        futures = [cluster.submit(_run, held, number, share) for number in range(len(runs))]
        told = False

        def tick() -> None:
            nonlocal deadline, told
            # The runs then end their solvers' processes, and hand in what they have.
            if stopping.asked() and not told:
                cluster.on_each_worker(_stop, token)
                deadline, told = time.monotonic() + _STOPPING_SECONDS, True
            if time.monotonic() > deadline:
                raise ClusterLost("The cluster gave no answer in the time. Is it busy?")

        (model, problem), done = unwrap(subject), []
        try:
            for run, future in zip(runs, futures, strict=True):
                try:
                    item = cluster.result(future, tick)
                    result = replace(item.result, model=model, problem=problem)
                    done.append(replace(item, result=result))
                except ClusterLost as error:
                    done.append(run.failure(subject, error))
        except KeyboardInterrupt:
            cluster.on_each_worker(_stop, token)
            raise
        return done
