import gzip
import sys

import pytest

from seird import machine
from tests.support import command

BOMB = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1},' * 9}]\n" for n in range(1, 30))
WIDE = "".join(
    f"{key}: !sweep {{linspace: [0, 1, 200]}}\n" for key in ("p_exposed", "p_empty", "p_immune")
)
PRIORS = "".join(f"  p{n}: !prior [0, 1]\n" for n in range(5000))

EXCESSES = {
    "size": (gzip.compress(b"#" * 100_000_000, 1), "the limit"),
    "nesting": (b"a: " + b"[" * 1_000_000, "levels deep"),
    "aliases": (BOMB.encode(), "1,000,000 values"),
    "listgen": (b"a: !listgen [0, 1e18]", "1,000,000 values"),
    "universes": (WIDE.encode(), "1,000,000 runs"),
    "long sweep": (
        b"num_seeds: 20\np_empty: !sweep {linspace: [0, 1, 2e5]}",
        "1,000,000 runs",
    ),
    "seeds": (b"num_seeds: 1e12", "1,000,000 runs"),
    "steps": (b"num_steps: 1e15", "at most 100,000,000"),
    "priors": (f"model: Compartments\nparameters:\n{PRIORS}".encode(), "at most 500 priors"),
    "memory": (b"cell_manager: {grid: {resolution: 30000}}", "of memory"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("excess", EXCESSES)
def test_excess_is_refused_under_a_cap_on_memory_and_time(tmp_path, excess):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    content, message = EXCESSES[excess]
    (tmp_path / "cfg.yml").write_bytes(content)
    result = command("run", "cfg.yml", cwd=tmp_path, preexec_fn=cap)
    assert result.returncode == 2 and message in result.stderr, result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "files",
    [
        {"own": "0::/a/b", "a/memory.max": "5000000", "a/b/memory.max": "max", "cpu.max": "50 100"},
        {
            "own": "4:memory:/job\n3:cpu:/",
            "memory/job/memory.limit_in_bytes": "5000000",
            "cpu/cpu.cfs_quota_us": "50",
            "cpu/cpu.cfs_period_us": "100",
        },
    ],
)
def test_a_container_limits_memory_and_cores(write, tmp_path, monkeypatch, files):
    for name, text in files.items():
        write(text, name)
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    assert (machine.memory(), machine.cores()) == (5_000_000, 1)
