import csv
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from random import Random

import pytest
from distributed import LocalCluster
from oracles import random_rows, rows_of_rank

import congrua
from congrua import InputError
from congrua.exploration import measure
from congrua.exploration.values import parse_values
from congrua.hw.processor.unit import resources
from congrua.model.design.presets import PROCESSORS
from congrua.support import parallel
from congrua.units.registry import UNITS

PARAMETERS = UNITS["processor"].parameters


def test_lists_and_ranges():
    assert parse_values(PARAMETERS["lanes"], "1,4..12:4, 2..20:x3,4") == [1, 4, 8, 12, 2, 6, 18]
    assert parse_values(PARAMETERS["format"], "fixed:8..16:8,hyperbolic:2^96") == [
        "fixed:8",
        "fixed:16",
        "hyperbolic:2^96",
    ]
    for text in ("", "a", "8..4", "1..4:0", "1..999999999", "1.5", "1..8:x1"):
        with pytest.raises(InputError, match=r"^lanes"):
            parse_values(PARAMETERS["lanes"], text)


def systems():
    random = Random(1)
    dense = random_rows(random, 20, 20)
    yield "random", random_rows(random, 24, 25), None
    yield "long entries", random_rows(random, 6, 7, 90), None
    yield "short solution", dense, [sum(row) for row in dense]
    yield (
        "sparse",
        [[x * (random.random() < 0.3) for x in row] for row in dense],
        random_rows(random, 20, 3),
    )
    yield "singular", rows_of_rank(random, 6, 7, 4), None
    yield "unlucky", [[4093 * 251, 1, 1], [0, 1, 2]], None


@pytest.mark.parametrize("method", ["rns", "lift", "auto"])
@pytest.mark.parametrize(("a", "b"), [pytest.param(a, b, id=name) for name, a, b in systems()])
def test_predicted_cycles_are_those_of_solve(a, b, method):
    sweep = congrua.explore(
        "processor",
        workload=a,
        rhs=b,
        method=method,
        width="8,12,16,33",
        lanes="3,16",
        channels="1,3",
    )
    for point in sweep.points:
        hardware = {name: point[name] for name in ("width", "lanes", "channels")}
        if point["cycles"] is None:
            assert (point["width"], "too few primes" in point["reason"]) == (8, True)
        else:
            solved = congrua.solve(a, b, engine="model", method=method, **hardware)
            assert point["cycles"] == pytest.approx(solved.cycles.total, rel=0.01), hardware
            assert (point["method"], point["basis"]) == (solved.method, "data")


@pytest.mark.parametrize("method", ["rns", "lift"])
def test_an_order_gets_the_bound(method):
    (point,) = congrua.explore("processor", order=30, bits=16, lanes=16, method=method).points
    solved = congrua.solve(random_rows(Random(2), 30, 31), engine="model", method=method)
    assert point["basis"] == "bound"
    assert solved.cycles.total <= point["cycles"] < 1.1 * solved.cycles.total


def test_front_recommendation_and_reasons(cli):
    found = cli(
        "explore processor --method rns --width 6,16,18,40 --lanes 2..128:x4 --reducers 1,3 "
        "--device ecp5-25f --json --save best.toml"
    ).json
    points = [point for point in found["points"] if point.get("fits")]
    assert not any(point["pareto"] for point in found["points"] if point not in points)
    for point in points:
        pairs = [(other["time_us"], other["area_percent"]) for other in points]
        own = point["time_us"], point["area_percent"]
        assert point["pareto"] == all(x == own or x[0] > own[0] or x[1] > own[1] for x in pairs)
    best = min((point for point in points if point["fits"]), key=lambda point: point["time_us"])
    assert best["recommended"]
    assert congrua.load_config("best.toml").parameters() == found["recommended"]
    reasons = " ".join(point.get("reason", "") for point in found["points"])
    assert all(
        text in reasons
        for text in ("too few primes", "does not fit ecp5-25f", "--reducers must be")
    )


def test_with_no_ranges_it_searches_and_gives_the_front(cli):
    found = cli("explore processor --order 200 --bits 32 --json").json
    points = found["points"]
    assert (found["searched"] > 100, 3 < len(points) <= 20) == (True, True)
    assert all(point["pareto"] and point["fits"] for point in points)
    grid = congrua.explore("processor", order=200, bits=32, width="12,18,35", lanes="4..128:x2")
    assert points[0]["recommended"]
    assert points[0]["time_us"] <= min(x["time_us"] for x in grid.points if x.get("fits"))


@pytest.mark.parametrize("unit", ["mac", "gauss", "lift", "processor"])
def test_a_search_keeps_what_is_given(unit):
    sweep = congrua.explore(unit, workload=random_rows(Random(1), 9, 10), width=13)
    assert {point["width"] for point in sweep.points} == {13}
    assert sweep.best.lanes * getattr(sweep.best, "channels", 1) > 1


def test_a_clock_that_is_given_is_marked_as_assumed(cli):
    command = "explore processor --order 512 --lanes 512 --device xcvu9p --clock 250"
    (point,) = cli(command, "--json").json["points"]
    assert (point["assumed_mhz"], point["fits"], "fmax_mhz" in point) == (250, True, False)
    assert point["time_us"] == pytest.approx(point["cycles"] / 250)
    assert "assumed clock of 250 MHz" in cli(command).out
    for wrong in "--clock 0", "--clock nan", "--clock 100 --route":
        run = cli("explore mac --lanes 1", wrong)
        assert (run.status, "--clock" in run.err) == (2, True)


def test_a_small_device_gets_a_small_size():
    for options in {}, {"order": 12, "bits": 6, "lanes": "1..3", "width": 8}:
        best = congrua.explore("processor", device="ice40-up5k", **options).best
        assert best.size < 64
    (point,) = congrua.explore(
        "processor", device="ice40-up5k", order=15, width=12, lanes=3, size=15
    ).points
    assert "logic cells of 5280" in point["reason"]


@pytest.mark.slow
@pytest.mark.needs("yosys", "nextpnr-ice40")
@pytest.mark.parametrize(("job", "has_dsps"), [({}, True), ({"order": 15, "bits": 8}, False)])
def test_the_recommendation_for_the_ice40_routes(job, has_dsps):
    """The second has lanes so narrow that Yosys multiplies in LUTs, where every path is timed."""
    best = congrua.explore("processor", device="ice40-up5k", **job).best
    routed = congrua.synthesize(best, "ice40-up5k", route=True)
    assert routed.fits
    assert (routed.area.dsps > 0, "DSPs" in (routed.clock_caveat or "")) == (has_dsps, has_dsps)


def test_reports_keep_users_text_as_text(cli):
    name = Path("=1+<script>$x$.txt")
    name.write_text("2 1 1\n1 3 5")
    run = cli(
        "explore gauss --width 12,18 --lanes 1,2 --reducers 2 --csv r.csv --html r.html --plot "
        "r.png --workload",
        name,
    )
    page = Path("r.html").read_text()
    assert (run.status, "DSPs (est. ±0)" in run.out, "<script" in page, "http" in page) == (
        0,
        True,
        False,
        False,
    )
    assert all(
        text in page for text in ("&lt;script&gt;", "Time against area", "Cycles against lanes")
    )
    assert 'reason"><td colspan' in page  # a row of its own, where it can wrap
    rows = list(csv.DictReader(Path("r.csv").read_text().splitlines()))
    assert [(row["width"], row["lanes"]) for row in rows] == [
        ("12", "1"),
        ("12", "2"),
        ("18", "1"),
        ("18", "2"),
    ]
    assert rows[0]["reason"].startswith("'--reducers")
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")


def test_the_rational_unit_is_swept_by_field_width():
    points = congrua.explore("rational", format="fixed,floating", width="16,32").points
    assert [point["format"] for point in points] == [
        "fixed:16",
        "fixed:32",
        "floating:16",
        "floating:32",
    ]
    assert points[1]["cycles"] == pytest.approx(105, rel=0.05)


@pytest.mark.needs("verilator")
@pytest.mark.parametrize(
    ("unit", "options"),
    [
        ("mac", {"lanes": 2, "width": 8, "size": 5, "order": 5}),
        ("rational", {}),
        ("gauss", {"lanes": 1, "size": 2, "workload": [[0, 1, 2], [3, 4, 5]]}),
        ("processor", {"order": 20, "lanes": 16}),
    ],
)
def test_verify_simulates_the_points(unit, options):
    (point,) = congrua.explore(unit, verify=True, **options).points
    assert point["verified"]
    assert point["simulated_cycles"] == point["cycles"] or unit == "processor"


@pytest.mark.needs("yosys")
def test_a_sweep_resumes_and_outlives_a_failed_point(tmp_path, monkeypatch):
    monkeypatch.setenv("CONGRUA_CACHE", str(tmp_path))
    sweep = {"width": "4..6", "synth": True, "jobs": 1}
    timed_out = congrua.explore("rational", timeout=0.001, **sweep).points
    assert all("timed out" in point["reason"] for point in timed_out)

    def interrupt(task, done, total):
        if done == 1:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(parallel, "progress", interrupt)
        congrua.explore("rational", **sweep)
    notes = []
    monkeypatch.setattr(measure, "note", notes.append)
    assert all(point["luts"] > 0 for point in congrua.explore("rational", **sweep).points)
    assert notes == ["1 of 3 points are in the cache"]


@pytest.mark.slow
@pytest.mark.needs("yosys")
@pytest.mark.parametrize("name", PROCESSORS)
def test_estimates_equal_yosys_for_the_presets(name):
    area = congrua.synthesize(PROCESSORS[name]).area
    assert (resources(PROCESSORS[name]).dsps(), resources(PROCESSORS[name]).block_rams()) == (
        area.dsps,
        area.brams,
    )


@pytest.mark.needs("yosys", "icarus")
def test_a_cluster_that_loses_a_worker(tmp_path, monkeypatch):
    """Each worker has a cache of its own, as on a machine of its own."""
    monkeypatch.setenv("CONGRUA_CACHE", str(tmp_path / "client"))
    with cluster(tmp_path) as (address, processes):

        def stop_one(task, done, total):
            if done == 1:
                processes[0].kill()

        with monkeypatch.context() as patch:
            patch.setattr(parallel, "progress", stop_one)
            points = congrua.explore("rational", width="4..7", synth=True, scheduler=address).points
        assert processes[0].wait(10) != 0
        assert [point["luts"] > 0 for point in points] == [True] * 4
        config = congrua.MacConfig(width=4, lanes=1, size=2)
        (outcome,) = congrua.regress([config], simulator="icarus", waves=True, scheduler=address)
        assert outcome.passed
        assert b"s_axis_tdata" in outcome.waves
    assert [path.name for path in (tmp_path / "client").iterdir()] == ["points"]


@contextmanager
def cluster(folder):
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, processes=True, scheduler_port=0, **on_loopback) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        processes = [
            subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | {"CONGRUA_CACHE": str(folder / name)},
                stderr=subprocess.DEVNULL,
            )
            for name in ("first", "second")
        ]
        try:
            local.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, processes
        finally:
            for process in processes:
                process.kill()
                process.wait()
