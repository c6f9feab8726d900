"""The fluctuation model as a kind of model that the scorer registry trains and stores."""

from kinetar.progress import Progress
from kinetar.tasks.daily_wear.model import WearModel
from kinetar_server.core.db.database import Database
from kinetar_server.core.workers.worker import Worker
from kinetar_server.scorers.model_kinds import PackedModel
from kinetar_server.wear import dataset, work


class WearModelKind:
    """The model that grades fluctuation from daily wear. It implements `ModelKind`."""

    async def train(
        self, database: Database, worker: Worker, progress: Progress
    ) -> tuple[PackedModel, set[int]]:
        """Train on the stored motor totals, each paired with the round worn at its time."""
        totals, patients = await database.read(dataset.build_dataset)
        with worker.reporting_to(progress):
            return await worker.call(work.train_packed, totals), patients

    def unpack(self, content: bytes) -> PackedModel:
        """Validate an uploaded model file."""
        return work.pack_model(WearModel.unpack(content))
