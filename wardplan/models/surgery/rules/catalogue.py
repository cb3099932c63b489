"""The rules that theatres can add. Each is an item of a file's `rules`, and a Python class."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Annotated, Literal

from pydantic import Field

from wardplan import Cumulative, Precedence, total
from wardplan.models import MINUTES, Amount, Clause, Id, InMinutes, Many, RuleData, Terms, Window
from wardplan.models.surgery.vocabulary import Case, SurgeryVocabulary


class SurgeryRule(RuleData):
    """A catalogue rule about some of the operations.

    Attributes:
        requests: Ids or tags of the requests that it applies to; by default all.
        types: It applies only to these types of operation; by default all.
    """

    requests: Terms | None = None
    types: Terms | None = None

    def cases(self, theatres: SurgeryVocabulary) -> list[Case]:
        """The cases of the `theatres` that this rule applies to."""
        return theatres.cases(self.requests, self.types)


class AtOnce(SurgeryRule):
    """At most `max` of the selected operations run at once.

    Attributes:
        max: How many may run at the same moment.
        requests: Ids or tags of the requests that it applies to; by default all.
        types: It applies only to these types of operation; by default all.

    Examples:
        >>> rule = AtOnce(types="hip", max=1)
    """

    rule: Literal["at_once"] = "at_once"
    name: Id = "At once"
    max: Amount

    def constraints(self, theatres: SurgeryVocabulary, /) -> Iterator[Clause]:
        """One cumulative constraint over the selected operations of the `theatres`."""
        yield Cumulative(theatres.intervals(self.cases(theatres)), capacity=self.max).at(
            unit=MINUTES
        )


class OperatingTimes(SurgeryRule):
    """The selected operations lie wholly `within` the given windows.

    Attributes:
        within: Windows of clock time. A planned operation starts and ends inside one.
        requests: Ids or tags of the requests that it applies to; by default all.
        types: It applies only to these types of operation; by default all.

    Examples:
        >>> rule = OperatingTimes(requests="child", within={"start": "08:00", "end": "10:00"})
    """

    rule: Literal["times"] = "times"
    name: Id = "Times"
    within: Many[Window]

    def constraints(self, theatres: SurgeryVocabulary, /) -> Iterator[Clause]:
        """One constraint for each selected operation of the `theatres`."""
        spans = theatres.timeline.spans(self.within)
        for case in self.cases(theatres):
            yield case.within(spans).at(
                request=case, owner=case.ward, says="lies outside the times"
            )


class LastInRoom(SurgeryRule):
    """The selected operations, such as infected cases, come last in their room that day.

    Two selected operations may follow one another.

    Attributes:
        requests: Ids or tags of the requests that it applies to; by default all.
        types: It applies only to these types of operation; by default all.
    """

    rule: Literal["last_in_room"] = "last_in_room"
    name: Id = "Last in its room"

    def constraints(self, theatres: SurgeryVocabulary, /) -> Iterator[Clause]:
        """In each session of the `theatres`, every other operation precedes a selected one."""
        last = self.cases(theatres)
        for session in theatres.sessions:
            here = {
                c: o.interval.when(theatres.in_session(c, session))
                for c, o in theatres.candidates(session)
            }
            for other, case in product(
                [c for c in here if c not in last], [c for c in last if c in here]
            ):
                yield Precedence(here[other], here[case]).at(
                    request=case, room=session.room, unit=MINUTES
                )


class SurgeonMinutes(SurgeryRule):
    """Each of `surgeons` operates for at most `max_minutes` a day.

    Attributes:
        surgeons: Ids or tags of the surgeons; by default all.
        max_minutes: The limit on the selected operations that start on one day.
        requests: Ids or tags of the requests that it applies to; by default all.
        types: It applies only to these types of operation; by default all.
    """

    rule: Literal["surgeon_minutes"] = "surgeon_minutes"
    name: Id = "Surgeon's day"
    surgeons: Terms | None = None
    max_minutes: Annotated[Amount, InMinutes(hours_up_to=16)]

    def constraints(self, theatres: SurgeryVocabulary, /) -> Iterator[Clause]:
        """One limit for each selected surgeon of the `theatres` on each day."""
        for surgeon, day in product(theatres.surgeons.select(self.surgeons), theatres.days):
            able = (c for c in self.cases(theatres) if c.options and c.type.id in surgeon.skills)
            load = total(
                c.options[0].minutes * (theatres.by(c, surgeon) & theatres.on(c, day)) for c in able
            )
            yield (load <= self.max_minutes).at(surgeon=surgeon, day=day, unit=MINUTES)


CatalogueRule = Annotated[
    AtOnce | OperatingTimes | LastInRoom | SurgeonMinutes, Field(discriminator="rule")
]
