from django.apps import AppConfig


class PlanningConfig(AppConfig):
    name = "crosspath_server.planning"

    def ready(self) -> None:
        from crosspath_server.jobs.services import jobs_ended
        from crosspath_server.planning.models import SavedPlan, discard_uploads
        from crosspath_server.results.saved import follow_erasures

        follow_erasures(SavedPlan)
        jobs_ended.connect(discard_uploads)
