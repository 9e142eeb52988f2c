"""Import test results from a sheet: all of its rows, or none."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from crosspath_server.audit.services import Act
from crosspath_server.participants.lookup import by_label
from crosspath_server.participants.models import Participant
from crosspath_server.refusals import RefusalError
from crosspath_server.sheets.faults import BadRowsError, Fault
from crosspath_server.sheets.reading import read_sheet
from crosspath_server.sheets.values import parse_date
from crosspath_server.surveys.answering import midday, require_started
from crosspath_server.surveys.audience import why_not_for, why_not_yet
from crosspath_server.surveys.checking import why_not_day
from crosspath_server.surveys.lab_words import COLUMNS, parse_result, parse_test
from crosspath_server.surveys.models import Answer, Response, Survey
from crosspath_server.surveys.occasions import today
from crosspath_server.surveys.services import hold

_ID_NAMESPACE = uuid.UUID("5b0c7f0e-6f4d-4c55-9d0e-3a1f6c2b8e47")


@dataclass(frozen=True)
class Imported:
    added: int
    repeated: int
    notes: list[str]


@dataclass(frozen=True)
class _Result:
    participant: Participant
    tested_on: date
    result: str
    test: str

    @property
    def client_id(self) -> uuid.UUID:
        """The same for the same result, in whichever file it comes."""
        return uuid.uuid5(_ID_NAMESPACE, f"{self.tested_on} {self.result} {self.test}")

    @property
    def answers(self) -> dict[str, str]:
        return {"tested_on": self.tested_on.isoformat(), "result": self.result, "test": self.test}


@transaction.atomic
def import_test_results(
    *, survey: Survey, upload: "UploadedFile[bytes]", act: Act, day_first: bool | None = None
) -> Imported:
    if survey.kind != Survey.Kind.TEST:
        raise RefusalError("not_a_test", _("Only a test result survey takes imports."))
    sheet = read_sheet(upload, columns=COLUMNS, required=("participant", "date", "result"))
    hold(survey)
    study = survey.study
    require_started(study)
    people = by_label(study)
    prefetch_related_objects(list(people.values()), "consents")
    imported = Response.objects.filter(survey__study=study, source=Response.Source.IMPORT)
    known = set(imported.values_list("participant", "client_id"))
    results, faults, seen = [], [], set(known)
    for row in sheet.rows:
        try:
            result = _read(row.values, survey, people, today(study, act.now), day_first)
            _refuse_contradiction(result, seen)
            results.append(result)
            seen.add((result.participant.pk, result.client_id))
        except ValueError as error:
            faults.append(Fault(row.line, str(error)))
    if faults:
        raise BadRowsError(faults)
    new = [r for r in dict.fromkeys(results) if (r.participant.pk, r.client_id) not in known]
    _store(survey, new, act)
    act.record(study, gettext_noop("Imported test results"), f"{survey.title}: {len(new):,}")
    notes = list(sheet.notes)
    if unused := sheet.rows[0].extra:
        notes.append(_("Ignored these columns: %(names)s.") % {"names": ", ".join(unused)})
    return Imported(len(new), len(results) - len(new), notes)


def _read(
    cells: Mapping[str, str],
    survey: Survey,
    people: Mapping[str, Participant],
    latest_day: date,
    day_first: bool | None,
) -> _Result:
    label = cells["participant"]
    person = people.get(label)
    if person is None:
        unknown = _("No participant has the id “%(id)s”.") % {"id": label[:64]}
        raise ValueError(unknown if label else _("The participant’s id is missing."))
    day = parse_date(cells["date"], day_first=day_first)
    if reason := (
        why_not_for(survey, person)
        or why_not_day(survey, day, latest_day)
        or why_not_yet(survey, person, day)
    ):
        raise ValueError(f"{person.label}: {reason}")
    return _Result(person, day, parse_result(cells["result"]), parse_test(cells.get("test", "")))


def _refuse_contradiction(result: _Result, seen: set[tuple[int, uuid.UUID]]) -> None:
    """A void test may be repeated on the same day, so only positive and negative clash."""
    opposite = {"positive": "negative", "negative": "positive"}.get(result.result)
    if opposite and (result.participant.pk, replace(result, result=opposite).client_id) in seen:
        message = _(
            "The same test on this day has the opposite result, in this file or an earlier one. "
            "To correct an earlier one, first delete it under Responses."
        )
        raise ValueError(f"{result.participant.label}: {message}")


def _store(survey: Survey, results: list[_Result], act: Act) -> None:
    responses = [
        Response(
            survey=survey,
            participant=result.participant,
            client_id=result.client_id,
            day=result.tested_on,
            answered_at=midday(survey.study, result.tested_on, act.now),
            received_at=act.now,
            source=Response.Source.IMPORT,
            entered_by=act.user,
        )
        for result in results
    ]
    Response.objects.bulk_create(responses, batch_size=1000)
    questions = {question.key: question for question in survey.questions.all()}
    answers = (
        Answer(response=response, question=questions[key], value=value)
        for response, result in zip(responses, results, strict=True)
        for key, value in result.answers.items()
        if value
    )
    Answer.objects.bulk_create(answers, batch_size=1000)
