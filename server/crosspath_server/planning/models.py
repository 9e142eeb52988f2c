from django.db import models
from django.utils.translation import gettext_lazy as _

from crosspath_server.results.saved import SavedRun


class SavedPlan(SavedRun):
    """The arguments of `crosspath.planning.plan`, and what came of them."""

    class Source(models.TextChoices):
        SCHOOL = "school", _("A generated school")
        FILE = "file", _("A contact file from another study")
        STUDY = "study", _("This study’s contacts so far")

    source = models.CharField(max_length=6, choices=Source)
    population = models.JSONField()
    """The arguments of `synthetic.school`, or those of `read` with the file's name as `path`."""
    upload = models.BinaryField(null=True)
    """The file, until its job ends. No erasure could find a person in it, so it is not kept."""
    options = models.JSONField()

    class Meta:
        verbose_name = "plan"


def discard_uploads(numbers: list[int], **_signal: object) -> None:
    SavedPlan.objects.filter(job__in=numbers, upload__isnull=False).update(upload=None)
