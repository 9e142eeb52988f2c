"""Join codes as they are handed out: on paper, or in a list for a mail merge."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from crosspath_protocol.join_link import grouped_code
from crosspath_protocol.trust_anchor import fingerprint
from crosspath_server.audit.services import Act
from crosspath_server.enrolment.qr import qr_image
from crosspath_server.enrolment.stages import natural_order
from crosspath_server.participants.lookup import group_of
from crosspath_server.participants.models import JoinCode
from crosspath_server.studies.models import Study
from crosspath_server.trust.address import Address


@dataclass(frozen=True)
class Handout:
    """The ways to use one code."""

    address: Address
    code: str

    @property
    def grouped_code(self) -> str:
        return grouped_code(self.code)

    @property
    def fingerprint(self) -> str:
        """The start of the key's hash, for whoever types the address instead of scanning."""
        return fingerprint(self.address.key_hash or "")

    @property
    def app_link(self) -> str:
        return str(self.address.join_link(self.code))

    @property
    def web_link(self) -> str:
        return f"{self.address.url}/join/{self.code}"

    @property
    def app_qr(self) -> str:
        return qr_image(self.app_link)

    @property
    def web_qr(self) -> str:
        return qr_image(self.web_link)


def unused_codes(study: Study) -> QuerySet[JoinCode]:
    return JoinCode.objects.filter(
        participant__in=study.participants.all(),
        participant__withdrawn_at=None,
        used_at=None,
        cancelled_at=None,
    ).select_related("participant")


def in_handing_order(codes: QuerySet[JoinCode], group: str = "") -> list[int]:
    """Their primary keys, by group and label. With `group`, only that one."""
    listed = codes.values_list("pk", group_of("participant"), "participant__label")
    rows = [row for row in listed if group in ("", row[1])]
    groups = {name: natural_order(name) for name in {row[1] for row in rows}}
    return [row[0] for row in sorted(rows, key=lambda r: (groups[r[1]], natural_order(r[2])))]


def hand_out(*, study: Study, codes: Sequence[JoinCode], act: Act) -> list[Handout]:
    """A code opens its holder's own page, so seeing one is in the audit log."""
    address = Address.load()
    if codes:
        only = codes[0].participant if len(codes) == 1 else None
        act.record(study, gettext_noop("Looked at join codes"), f"{len(codes):,}", only)
    return [Handout(address, code.printable) for code in codes]
