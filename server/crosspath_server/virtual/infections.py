"""Between a disease's rows and the library's infections. People are their primary keys."""

from collections.abc import Sequence

from django.db.models import QuerySet

from crosspath import virtual
from crosspath_server.virtual.models import Disease, Infection, Transmission


def rows_of(disease: Disease) -> QuerySet[Infection]:
    """Without anyone who is being erased."""
    return disease.infections.filter(participant__erased_at=None)


def infections_of(disease: Disease) -> list[virtual.Infection]:
    """In order of time. An erased source is None."""
    links = Transmission.objects.filter(infection__disease=disease, source__erased_at=None)
    ordered = rows_of(disease).order_by("infected_s", "participant")
    rows = ordered.values_list("pk", "participant", "infected_s", "infectious_s", "recovered_s")
    sources = {row: str(source) for row, source in links.values_list("infection", "source")}
    return [
        virtual.Infection(str(person), infected_s, infectious_s, recovered_s, sources.get(pk))
        for pk, person, infected_s, infectious_s, recovered_s in rows
    ]


def store(disease: Disease, infections: Sequence[virtual.Infection]) -> None:
    rows = Infection.objects.bulk_create(
        (
            Infection(
                disease=disease,
                participant_id=int(each.person),
                infected_s=each.infected_s,
                infectious_s=each.infectious_s,
                recovered_s=each.recovered_s,
            )
            for each in infections
        ),
        batch_size=1000,
    )
    Transmission.objects.bulk_create(
        (
            Transmission(infection=row, source_id=int(each.source))
            for row, each in zip(rows, infections, strict=True)
            if each.source is not None
        ),
        batch_size=1000,
    )
