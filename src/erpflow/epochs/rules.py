"""A study's trial rules as they apply to one session, with every reference filled in."""

from erpflow.epochs.selection import TrialRules
from erpflow.recordings.events import Selector, meaning
from erpflow.recordings.survey import Session, Survey
from erpflow.study.fields import Except, OfParticipant
from erpflow.study.model import Epochs
from erpflow.textfiles import MISSING


def session_rules(epochs: Epochs, survey: Survey, session: Session) -> TrialRules:
    def values(column: str, given: object) -> list[str]:
        if isinstance(given, OfParticipant):
            own = survey.participant_value(session.subject, given.participant)
            return [] if own == MISSING else [own]
        if isinstance(given, Except):
            unwanted = set(map(meaning, [MISSING, *values(column, given.values)]))
            cells = {
                cell
                for run in session.runs
                for cell in run.events.table.cells(column.removeprefix("response_"))
                + run.events.table.cells(column)
            }
            return sorted(cell for cell in cells if meaning(cell) not in unwanted)
        assert isinstance(given, list)
        return given

    def resolved(selector: dict[str, object]) -> Selector:
        return {column: values(column, given) for column, given in selector.items()}

    response = epochs.response
    return TrialRules(
        conditions={name: resolved(dict(own)) for name, own in epochs.conditions.items()},
        trials=None if epochs.trials is None else resolved(dict(epochs.trials)),
        require=resolved(dict(epochs.require)),
        response=resolved(dict(response.event)) if response else None,
        response_within=response.within if response else 0,
    )
