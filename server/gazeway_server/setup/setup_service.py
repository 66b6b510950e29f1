"""The service behind /setup: it switches between the stored floors and runs mapping drives."""

import asyncio
import logging
from functools import lru_cache

from gazeway.errors import GazewayError
from gazeway.geometry import Pose
from gazeway.methods import require_methods
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.chair.service import ChairService
from gazeway_server.database.floor_repository import StoredMap
from gazeway_server.database.models import LastPoseRow
from gazeway_server.database.store import Store
from gazeway_server.setup import map_jobs
from gazeway_server.setup.job_process import JobProcess
from gazeway_server.setup.mapping_drive import MappingDrive

_log = logging.getLogger(__name__)

_IDLE_SECONDS = 300.0  # s without a job, after which the job process exits and frees its memory


def starting_map(store: Store, plan: FloorPlan, chair: Chair, is_given: bool) -> tuple[StoredMap, str]:
    """Returns the map to start with, and the key under which a choice on /setup is stored.

    Such a choice survives a restart with the same --map, or with none.
    """
    key = str(store.floors.keep(plan).id) if is_given else ""
    last = store.floors.last_in_use()
    stored = store.floors.chosen(key) or store.floors.keep(plan)
    if last and chair.drive.is_real and not is_given:
        stored = last
    elif last and store.floors.was_chosen_on_setup(last.id) and _loses_keep_out(last.plan, stored.plan):
        _log.warning(
            "The map as given lacks keep-out zones that were marked on /setup, so version %d stays in use.",
            last.version,
        )
        stored = last
    try:
        require_methods(stored.plan, chair)
    except GazewayError as error:
        if not store.floors.was_chosen_on_setup(stored.id):
            raise
        raise GazewayError(f"{error}; it was chosen on /setup, so start as before and choose another") from error
    store.floors.choose(stored.id)
    return stored, key


def _loses_keep_out(old: FloorPlan, new: FloorPlan) -> bool:
    return old.name == new.name and any(area.kind == "keep_out" and area not in new.areas for area in old.areas)


class SetupService:
    def __init__(self, store: Store, service: ChairService, key: str) -> None:
        self.floors, self.job_process, self.service = store.floors, JobProcess(_IDLE_SECONDS), service
        self.mapping: MappingDrive | None = None
        self._store, self._key = store, key
        self._get = lru_cache(maxsize=2)(store.floors.get)

    @property
    def can_change_map(self) -> bool:
        return self.service.is_at_rest and not self.mapping

    def close(self) -> None:
        self.job_process.close()
        if self.mapping:
            self.mapping.close()

    async def map(self, map_id: int) -> StoredMap | None:
        if map_id == self.service.stored_map.id:
            return self.service.stored_map
        if (stored := await asyncio.to_thread(self._get, map_id)) is None:
            self._get.cache_clear()
        return stored

    async def pose_on(self, stored: StoredMap) -> Pose | None:
        """Where the chair last stood on any version of this floor."""
        if stored.plan.name == self.service.plan.name:
            return self.service.trips.last_pose
        return await asyncio.to_thread(self.floors.last_pose, stored.plan.name)

    async def remove(self, name: str) -> bool:
        is_removed = await asyncio.to_thread(self.floors.remove, name)
        self._get.cache_clear()
        return is_removed

    async def use(self, stored: StoredMap) -> bool:
        """Puts a map in use. Returns False if the chair is not at rest."""
        service = self.service
        if stored.id == service.stored_map.id:
            return True
        if not self.can_change_map:
            return False
        last_pose = await self.pose_on(stored)
        await self.job_process.run(map_jobs.require_usable, stored.plan, service.chair, last_pose)
        return await self.switch_to(stored, last_pose)

    async def switch_to(self, stored: StoredMap, last_pose: Pose | None) -> bool:
        """Like `use`, for a map that is known to be usable."""
        service = self.service
        world = None if service.chair.drive.is_real else await asyncio.to_thread(self.floors.world_of, stored.plan.name)
        learnt = await asyncio.to_thread(lambda: self._store.learnt.get(service.learnt_key(stored, world or stored)))
        if not self.can_change_map:
            return False
        service.change_map(stored, world or stored, last_pose, learnt)
        await asyncio.to_thread(self.floors.choose, stored.id, self._key)
        await service.worker.until_replaced()
        return True

    def begin_mapping(self) -> None:
        report = self.service.report
        truth = (report.truth.pose, report.odometry) if report and report.truth else None
        self.mapping = MappingDrive(truth, self.service.chair.outline)
        self.service.send_observations_to(self.mapping.add)

    def end_mapping(self) -> None:
        self.service.send_observations_to(None)
        mapping, self.mapping = self.mapping, None
        if mapping:
            mapping.close()

    async def save_mapping(self, mapping: MappingDrive, name: str) -> StoredMap:
        plan, pose = await mapping.plan(name)
        (stored,) = await asyncio.to_thread(self.floors.add_floors, [plan])
        await asyncio.to_thread(self._store.keep, LastPoseRow(map_id=stored.id, **pose._asdict()))
        if not self.service.chair.drive.is_real and (world_id := self.service.simulated_home.map_id):
            await asyncio.to_thread(self.floors.save_world, stored.plan.name, world_id)
        self.end_mapping()
        return stored
