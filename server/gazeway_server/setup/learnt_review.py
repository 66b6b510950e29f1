"""A carer's review of what the chair has learnt: describing it for the pages, and keeping it as a new version."""

import asyncio
import logging

from gazeway.errors import GazewayError
from gazeway.learning.changes import Changes, changes_of
from gazeway.learning.keeping import kept_plan, kept_pose
from gazeway.learning.storage import read_learnt
from gazeway.methods import learns
from gazeway.world.learnt_layer import LearntLayer
from gazeway_server.chair.learnt_state import Shown
from gazeway_server.chair.service import ChairService
from gazeway_server.database.floor_repository import StoredMap
from gazeway_server.setup import map_jobs
from gazeway_server.setup.job_process import BusyError
from gazeway_server.setup.setup_service import SetupService

_log = logging.getLogger(__name__)

_RETRY_SECONDS = 10.0  # s after the job process was too busy
_SEARCH_SECONDS = 10.0  # s that a new worker gets to find itself, or to name the poses that fit
_SAME_METRES = 0.3  # between such a pose and where the chair stood: a rough pose's error
_SAME_RADIANS = 0.2  # likewise


async def describe_changes(setup: SetupService) -> None:
    """Runs until it is cancelled."""
    learnt = setup.service.learnt
    while await learnt.needs_describing.wait():
        learnt.needs_describing.clear()
        epoch, data = learnt.epoch, learnt.data
        try:
            learnt.show(Shown(await _changes_in(data, setup), data), epoch)
        except BusyError:
            await asyncio.sleep(_RETRY_SECONDS)
            learnt.needs_describing.set()
        except GazewayError as error:
            _log.warning("What the chair has learnt cannot be shown: %s", error)
        except Exception:
            _log.exception("What the chair has learnt cannot be shown")


async def _changes_in(data: bytes | None, setup: SetupService) -> Changes:
    plan, chair = setup.service.plan, setup.service.chair
    if data is None or not learns(plan, chair):
        return Changes()
    learnt = await asyncio.to_thread(read_learnt, data, plan.grid)
    return Changes() if _is_empty(learnt.layer) else await setup.job_process.run(changes_of, plan, learnt, chair)


def _is_empty(layer: LearntLayer) -> bool:
    """Then the job process need not be started."""
    return not (layer.doors or layer.warp.shifts.any() or len(layer.furniture) or len(layer.seen_through))


async def keep_shown(setup: SetupService, changes: Changes, data: bytes) -> StoredMap | None:
    """Stores the next version and puts it in use. Returns None if the chair does not stay at rest on its map."""
    service = setup.service
    stored, epoch = service.stored_map, service.learnt.epoch

    def is_undisturbed() -> bool:
        return setup.can_change_map and service.learnt.epoch == epoch

    if not is_undisturbed():
        return None
    layer = (await asyncio.to_thread(read_learnt, data, stored.plan.grid)).layer
    plan = await setup.job_process.run(kept_plan, stored.plan, layer, changes)
    last_pose = service.trips.last_pose
    pose = last_pose and await setup.job_process.run(kept_pose, last_pose, layer, changes)
    await setup.job_process.run(map_jobs.require_usable, plan, service.chair, pose)
    if not is_undisturbed():
        return None
    kept = await asyncio.to_thread(setup.floors.keep, plan)
    was_localized = bool(service.report and service.report.snapshot.estimate.localized)
    if not (is_undisturbed() and await setup.switch_to(kept, pose)):
        return None
    if service.learnt.data is not None:  # the kept plan was stored before, and has been in use
        service.discard_learnt()
    if was_localized:
        await _settle_doubt(service)
    return kept


async def _settle_doubt(service: ChairService) -> None:
    """If several places fit alike, the chair is in the one where it stood a moment ago."""
    deadline = asyncio.get_running_loop().time() + _SEARCH_SECONDS
    while asyncio.get_running_loop().time() < deadline:
        if not (report := service.report) or report.snapshot.estimate.localized:
            return
        stood_at = service.trips.last_pose
        for candidate in report.snapshot.estimate.candidates:
            if stood_at and candidate.is_near(stood_at, _SAME_METRES, _SAME_RADIANS):
                service.pose_search.set_pose(candidate)
                return
        await service.next_change()
