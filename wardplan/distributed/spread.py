"""Spreads the runs of `compare` over a cluster. Each has one worker, and simulates any agents."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from wardplan.core.model import Model
from wardplan.distributed.cluster import Cluster, ClusterLost
from wardplan.models.problem import Subject, unwrap
from wardplan.solvers import stopping
from wardplan.solvers.compare import Contender, Run

# How long past the time limit a run's answer is waited for.
_GRACE_SECONDS = 1


def _run(held: tuple[Subject, Sequence[Run]], number: int, seconds: float) -> Contender:
    """The model stays behind: the caller has it."""
    subject, runs = held
    done = runs[number].result(subject, seconds, workers=1)
    return replace(done, result=replace(done.result, model=Model(), problem=None))


@dataclass(frozen=True)
class Spread:
    cluster: Cluster

    def __call__(self, subject: Subject, runs: Sequence[Run], seconds: float) -> list[Contender]:
        cluster, deadline = self.cluster, time.monotonic() + seconds + _GRACE_SECONDS
        share = seconds / (math.ceil(len(runs) / len(cluster.workers())) + 1)
        # As one parcel, so that a user's method and the model still share their variables.
        held = cluster.hold((subject, runs))
        futures = [cluster.submit(_run, held, number, share) for number in range(len(runs))]

        def tick() -> None:
            if stopping.asked():
                raise ClusterLost("It was stopped before the cluster answered.")
            if time.monotonic() > deadline:
                raise ClusterLost("The cluster gave no answer in the time. Is it busy?")

        done = []
        for run, future in zip(runs, futures, strict=True):
            try:
                item = cluster.result(future, tick)
                model, problem = unwrap(subject)
                done.append(
                    replace(item, result=replace(item.result, model=model, problem=problem))
                )
            except ClusterLost as error:
                done.append(run.failure(subject, error))
        return done
