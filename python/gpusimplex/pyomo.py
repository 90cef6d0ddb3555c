"""A solver for Pyomo. Once this module is imported, ``SolverFactory("gpusimplex")`` makes one."""

import contextlib
import datetime
import importlib.metadata
import io
import re
import time
from collections.abc import Iterator, Sequence
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.tee import TeeStream, capture_output
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager

from ._arrays import Floats
from ._follower import Follower
from ._modelled import Modelled
from ._problem import Solution
from ._pyomo_model import Reader
from ._stopped import LIMITS, is_feasible

__all__: list[str] = []

_CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "iteration_limit": TerminationCondition.iterationLimit,
}


class _Loader(SolutionLoader):  # type: ignore[misc, unused-ignore]
    """Holds one solve's answer, which later solves leave valid. A point that is only feasible comes with no duals."""

    def __init__(self, model: Any, lp: Modelled, solution: Solution, has_point: bool) -> None:
        self._pyomo_model = model  # where the base class looks for suffixes
        self._variables, self._constraints = lp.variables, lp.constraints
        self._solution, self._has_point = solution, has_point

    def get_number_of_solutions(self) -> int:
        return int(self._has_point)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if not self._has_point:
            raise util.NoSolutionError()
        return _picked(self._variables, self._solution.x, vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> Any:
        return dict(self._prices(self._constraints, self._solution.duals, cons_to_load, util.NoDualsError).items())

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        return self._prices(self._variables, self._solution.reduced_costs, vars_to_load, util.NoReducedCostsError)

    def load_import_suffixes(self) -> None:
        if not isinstance(self._pyomo_model, IBlock):
            super().load_import_suffixes()
            return
        # The base class cannot search a model of pyomo.kernel.
        prices = {"dual": self.get_duals, "rc": self.get_reduced_costs}
        for suffix in import_suffix_generator(self._pyomo_model):
            suffix.clear()
            if suffix.local_name in prices:
                suffix.update(prices[suffix.local_name]())

    def _prices(self, owners: Sequence[Any], prices: Floats, wanted: Sequence[Any] | None, error: type) -> Any:
        if self._solution.status == "optimal":
            return _picked(owners, prices, wanted)
        if self._has_point and wanted is None:  # Pyomo asks whenever it loads a point into a model with suffixes
            return ComponentMap()
        raise error()


def _picked(owners: Sequence[Any], values: Floats, wanted: Sequence[Any] | None) -> Any:
    """Leaves out what the LP does not have, such as a fixed variable."""
    found = ComponentMap(zip(owners, values.tolist(), strict=True))
    return found if wanted is None else ComponentMap((owner, found[owner]) for owner in wanted if owner in found)


class _Solver(SolverBase):  # type: ignore[misc, unused-ignore]
    """Solves a linear program in memory. Each solve finds what has changed, and starts from the last basis."""

    CONFIG = SolverConfig()

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._reader, self._follower = Reader(), Follower()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", importlib.metadata.version("gpusimplex"))[:3]))

    def solve(self, model: Any, **keywords: Any) -> Any:
        results, started = Results(), time.perf_counter()
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.timezone.utc)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config = config = self.config(value=keywords, preserve_implicit=True)
        results.timing_info.timer = timer = config.timer or HierarchicalTimer()
        StaleFlagManager.mark_all_as_stale()

        with _timed(timer, "read"):
            reading = self._reader.read(model)
            problem = reading.lp.problem()
        options = {"disp": bool(config.tee), "time_limit": config.time_limit, "threads": config.threads}
        options.update(config.solver_options.value())
        log = io.StringIO()
        shown = capture_output(TeeStream(log, *config.tee)) if config.tee else contextlib.nullcontext()
        with _timed(timer, "solve"), shown:
            solution = self._follower.solve(problem, options, (reading.lp.constraints, reading.lp.variables))

        optimal = solution.status == "optimal"
        has_point = optimal or solution.status in LIMITS and is_feasible(problem, solution.x, options)
        results.termination_condition = _CONDITIONS.get(solution.status, TerminationCondition.error)
        results.solution_loader = _Loader(model, reading.lp, solution, has_point)
        results.solver_log, results.extra_info.simplex_iteration_count = log.getvalue(), solution.iterations
        if has_point:
            results.solution_status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
            if reading.offset is not None:
                results.incumbent_objective = reading.lp.cost @ solution.x + reading.offset
                results.objective_bound = results.incumbent_objective if optimal else None

        if config.raise_exception_on_nonoptimal_result and not optimal:
            raise util.NoOptimalSolutionError(_ended(solution, util.NoOptimalSolutionError))
        if config.load_solutions:
            if not has_point:
                raise util.NoFeasibleSolutionError(_ended(solution, util.NoFeasibleSolutionError))
            with _timed(timer, "load"):
                results.solution_loader.load_solution()
        results.timing_info.wall_time = time.perf_counter() - started
        return results


@contextlib.contextmanager
def _timed(timer: Any, step: str) -> Iterator[None]:
    timer.start(step)
    try:
        yield
    finally:
        timer.stop(step)


def _ended(solution: Solution, error: Any) -> str:
    return f"gpusimplex ended with the status {solution.status}. {error.default_message}"


SolverFactory.register("gpusimplex", doc="A solver for dense linear programs")(_Solver)
