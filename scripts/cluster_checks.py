#!/usr/bin/env python3
"""The cluster's long checks, on real processes of ./parley, or of the program in $PARLEY. They need Linux.

Each prints its figures, and fails if one is off.

  start  many short runs, none of which may hang
  kill   solves over 4 processes, each solve with a kill -9 of one of them at a random time
  soak   many clients at once on one cluster, with the servers' memory before and after
  split  any problem as parties on loopback, in turn with the central solve
  wan    4 agents in network namespaces, with mutual TLS, delay and a partition (needs root)
  delay  any problem as parties under delay, beside the central solve and admm (needs root)
"""

import argparse
import contextlib
import json
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from slow_network import SlowNetwork

Word = str | Path
ROOT = Path(__file__).resolve().parents[1]
PARLEY = os.environ.get("PARLEY", str(ROOT / "parley"))


def ring(agents: int, size: int, seed: int) -> tuple[dict, float]:
    """A convex problem whose optimum is known: rows and bounds that bind are built around a chosen point and prices."""
    chance = random.Random(seed)
    links = [round(chance.uniform(-1, 1), 3) for _ in range(agents)]
    problem, optimum = {"agents": []}, 0
    for index in range(agents):
        shared = {f"link{k % agents}": links[k % agents] for k in (index, index + 1)}
        own = [0 if chance.random() < 0.3 else round(chance.uniform(0.5, 2), 3) for _ in range(size)]
        point = {**shared, **{f"x{k}": value for k, value in enumerate(own)}}
        names = list(point)
        # At the optimum the gradient is the rows' prices times their coefficients, plus 1 at each bound that binds.
        gradient = {name: float(name not in shared and value == 0) for name, value in point.items()}
        rows = []
        for start in range(0, len(names) - 2, 2):
            price, terms = (
                chance.uniform(-1, 1),
                {name: round(chance.uniform(0.5, 2), 3) for name in names[start : start + 3]},
            )
            for name, coefficient in terms.items():
                gradient[name] += price * coefficient
            side = sum(coefficient * point[name] for name, coefficient in terms.items())
            rows.append(
                {"name": f"r{start}", "expression": " + ".join(f"{c}*{n}" for n, c in terms.items()) + f" == {side!r}"}
            )
        optimum += sum(slope * slope / 4 for slope in gradient.values())
        problem["agents"].append(
            {
                "name": f"agent{index}",
                "shared": list(shared),
                "constraints": rows,
                "variables": [{"name": name} if name in shared else {"name": name, "lower": 0} for name in names],
                "minimize": " + ".join(f"({name} - {point[name] - gradient[name] / 2!r})^2" for name in names),
            }
        )
    return problem, optimum


def is_right(result: dict, optimum: float) -> bool:
    return result["status"] == "STATUS_OPTIMAL" and abs(result["objective"] - optimum) <= 1e-6 * max(1, abs(optimum))


@contextlib.contextmanager
def server(*arguments: Word, prefix: Sequence[str] = ()) -> Iterator[tuple[subprocess.Popen, str]]:
    """Runs a server, and gives its process and URL."""
    process = subprocess.Popen([*prefix, PARLEY, *arguments, "--log-level", "error"], stdout=subprocess.PIPE, text=True)
    try:
        yield process, process.stdout.readline().split()[-1]
    finally:
        process.kill()
        process.wait()


def check_start(options: argparse.Namespace, scratch: Path) -> bool:
    """A race at start-up is rare, and rarer still on a crowded machine, where two threads seldom run side by side."""
    problem, optimum = ring(2, 1, seed=1)
    (scratch / "ring.json").write_text(json.dumps(problem))

    def solve(_: object) -> bool:
        with contextlib.suppress(subprocess.TimeoutExpired):
            command = [PARLEY, "solve", scratch / "ring.json", "--quiet", "--output", "-"]
            return is_right(json.loads(subprocess.check_output(command, timeout=10)), optimum)
        return False

    with ThreadPoolExecutor(os.cpu_count()) as runs:
        right = sum(runs.map(solve, range(options.solves)))
    print(f"{right} of {options.solves} right within 10 s")
    return right == options.solves


def children_of(process: subprocess.Popen) -> list[int]:
    def parent(folder: Path) -> int | None:
        with contextlib.suppress(OSError):
            state, parent_id = (folder / "stat").read_text().rpartition(")")[2].split()[:2]
            return None if state == "Z" else int(parent_id)
        return None

    return [int(folder.name) for folder in Path("/proc").glob("[0-9]*") if parent(folder) == process.pid]


def check_kill(options: argparse.Namespace, scratch: Path) -> bool:
    problem, optimum = ring(4, options.size, seed=1)
    (scratch / "ring.json").write_text(json.dumps(problem))

    def solve(kill_after: float | None) -> tuple[dict, float, bool]:
        """The result, how long the children lived, and whether the kill came in time."""
        (scratch / "result.json").unlink(missing_ok=True)
        command = [
            PARLEY,
            "solve",
            scratch / "ring.json",
            "--processes",
            "4",
            "--quiet",
            "--output",
            scratch / "result.json",
        ]
        harness = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        while harness.poll() is None and not children_of(harness):
            time.sleep(0.005)
        began, killed = time.monotonic(), False
        try:
            harness.wait(kill_after)
        except subprocess.TimeoutExpired:
            with contextlib.suppress(IndexError, ProcessLookupError):
                os.kill(random.choice(children_of(harness)), signal.SIGKILL)
                killed = True
        answer = json.loads((scratch / "result.json").read_text()) if harness.wait(300) == 0 else {"status": "failed"}
        return answer, time.monotonic() - began, killed

    clean, lifetime, _ = solve(kill_after=None)
    runs = right = same = interrupted = 0
    # Many kills find a server starting or done, so the kills go on until enough of them have broken off a solve.
    while interrupted < options.solves and right == runs < 10 * options.solves:
        result, _, killed = solve(random.uniform(0, lifetime))
        if killed or not is_right(result, optimum):
            runs += 1
            right += is_right(result, optimum)
            same += result.get("agents") == clean["agents"]
            interrupted += result.get("recoveries", 0) > 0
    print(
        f"{right} of {runs} right, {same} with the bits of the undisturbed solve; "
        f"{interrupted} of the kills broke off a solve, and the rest hit a server that was starting or done"
    )
    return right == same == runs and interrupted == options.solves


def resident_mebibytes(process: subprocess.Popen) -> float:
    return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def check_soak(options: argparse.Namespace, scratch: Path) -> bool:
    problems = [ring(4, 50, seed) for seed in range(20)]
    client = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with contextlib.ExitStack() as servers:
        listen = ("--listen", "127.0.0.1:0")
        agents = [servers.enter_context(server("agent", *listen, "--state", scratch / f"{k}")) for k in range(4)]
        orchestrator = servers.enter_context(server("orchestrator", *listen, "--agent", *(url for _, url in agents)))

        def solve(number: int) -> bool:
            problem, optimum = problems[number % len(problems)]
            with client.open(f"{orchestrator[1]}/v1/solve", json.dumps(problem).encode(), timeout=300) as response:
                return is_right(json.load(response), optimum)

        right, memory, began = 0, [], time.monotonic()
        with ThreadPoolExecutor(options.clients) as clients:
            for first in range(0, options.solves, 100):
                right += sum(clients.map(solve, range(first, min(first + 100, options.solves))))
                memory.append(sum(resident_mebibytes(process) for process, _ in [*agents, orchestrator]))
    print(
        f"{right} of {options.solves} right, from {options.clients} clients in {time.monotonic() - began:.1f} s; "
        f"resident MiB of the five servers after each 100: {' '.join(f'{size:.0f}' for size in memory)}"
    )
    return right == options.solves and max(memory) <= 1.1 * memory[0]


def split(problem: Word, flags: Sequence[str], scratch: Path) -> list[str]:
    """Writes each agent's own problem, and everyone's certificates. Gives the agents' names."""
    pieces = scratch / "pieces"
    subprocess.run([PARLEY, "split", problem, *flags, "--into", pieces], check=True, stdout=subprocess.DEVNULL)
    names = sorted(piece.stem for piece in pieces.glob("*.json"))
    command = [PARLEY, "certificates", "--into", scratch, "orchestrator", "client", *names]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return names


def result_of(*command: Word) -> dict:
    """The result of a solve, optimal or not. One that is refused has only a message."""
    run = subprocess.run(
        [*command, "--quiet", "--output", "-"], capture_output=True, text=True, timeout=900, check=False
    )
    return json.loads(run.stdout) if run.stdout else {"status": "refused", "message": run.stderr.strip()}


@contextlib.contextmanager
def parties(
    network: SlowNetwork | None, names: Sequence[str], scratch: Path, apart: bool
) -> Iterator[Callable[..., dict]]:
    """Starts the agents and the orchestrator, each on a host of its own or all on one. Gives a call that solves."""
    hosts = list(network.hosts) if network and apart else [0] * (len(names) + 1)
    state = Path(tempfile.mkdtemp(dir=scratch))

    def inside(host: int) -> Sequence[str]:
        return network.inside(host) if network else ()

    def start(host: int, *arguments: Word) -> str:
        listen = f"https://{network.address(host) if network and apart else '127.0.0.1'}:0"
        command = server(*arguments, "--listen", listen, "--tls", scratch, prefix=inside(host))
        return servers.enter_context(command)[1]

    with contextlib.ExitStack() as servers:
        agents = [
            f"{name}=" + start(host, "agent", "--problem", scratch / "pieces" / f"{name}.json", "--state", state / name)
            for name, host in zip(names, hosts, strict=False)
        ]
        url = start(hosts[-1], "orchestrator", "--agent", *agents)
        client = [*inside(hosts[-1]), PARLEY, "solve", "--orchestrator", url, "--tls", scratch]
        yield lambda *flags: result_of(*client, *flags)


def check_split(options: argparse.Namespace, scratch: Path) -> bool:
    """The two take turns, so that both meet the same state of the machine."""
    if not options.file:
        sys.exit("give the problem with --file")
    names = split(options.file, ["--agents", "all"], scratch)
    ratios = []
    for _ in range(options.runs):
        central = result_of(PARLEY, "solve", options.file, "--agents", "1")
        with parties(None, names, scratch, apart=False) as solve:
            joint = solve()
        if central["status"] != "STATUS_OPTIMAL" or not is_right(joint, central["objective"]):
            sys.exit(f"the solves disagree: {central['message']}; {joint['message']}")
        alone, together = central["seconds"]["solve"], joint["seconds"]["solve"]
        ratios.append(together / alone)
        print(f"{alone:.2f} s as one agent, {together:.2f} s as {len(names)} parties", flush=True)
    print(f"the parties take {statistics.median(ratios):.2f} times as long, in the median")
    return statistics.median(ratios) <= 1.5


def delay_ratio(near: dict, far: dict, delay: float) -> float:
    return far["seconds"]["solve"] / (far["communication"]["hops"] * delay + near["seconds"]["solve"])


def check_wan(options: argparse.Namespace, scratch: Path) -> bool:
    problem, optimum = ring(4, 200, seed=1)
    (scratch / "ring.json").write_text(json.dumps(problem))
    names = split(scratch / "ring.json", [], scratch)
    with SlowNetwork(hosts=len(names) + 1, delay=options.delay) as network:
        with parties(network, names, scratch, apart=False) as solve:
            near = solve()
        with parties(network, names, scratch, apart=True) as solve:
            far = solve()

        def partition(after_packets: float) -> None:
            while network.carried < after_packets:
                time.sleep(0.005)
            network.cut_off({0, 1}, options.partition)

        # Packets tell how far a solve has come, however busy the machine is. This one is cut off at six tenths.
        threading.Thread(target=partition, args=[1.6 * network.carried], daemon=True).start()
        with parties(network, names, scratch, apart=True) as solve:
            broken = solve()
    ratio = delay_ratio(near, far, options.delay)
    right = sum(is_right(result, optimum) for result in (near, far, broken))
    print(
        f"{right} of 3 right; {far['communication']['hops']} hops; {near['seconds']['solve']:.2f} s on loopback; "
        f"{far['seconds']['solve']:.2f} s with "
        f"{options.delay * 1000:g} ms each way, which is {ratio:.2f} x (hops x delay + loopback); "
        f"{broken['seconds']['solve']:.2f} s and {broken['recoveries']} recoveries with a partition of "
        f"{options.partition:g} s, which lost {network.lost} packets"
    )
    return right == 3 and ratio <= 1.5 and broken["seconds"]["solve"] > options.partition


def check_delay(options: argparse.Namespace, scratch: Path) -> bool:
    """Each timed solve is the first of its cluster, so it pays for the connections too."""
    if not options.file:
        sys.exit("give the problem with --file")
    model = options.model.split()
    central = result_of(PARLEY, "solve", options.file, *model, "--agents", "1")
    if central["status"] != "STATUS_OPTIMAL":
        sys.exit(f"the central solve found no optimum: {central['message']}")
    names = split(options.file, [*model, "--agents", options.agents], scratch)

    def show(title: str, result: dict) -> None:
        if result["status"] == "refused":
            print(f"{title:32} refused")
            return
        error = abs(result["objective"] - central["objective"]) / max(1, abs(central["objective"]))
        traffic = result["communication"]
        print(
            f"{title:32} {result['status'].removeprefix('STATUS_').lower():16} {result['iterations']:10} "
            f"{traffic['hops']:6} {traffic['bytes'] / 1e6:7.1f} {result['seconds']['solve']:8.2f} {error:11.1e}",
            flush=True,
        )

    def solve_as_parties(title: str, apart: bool, *flags: str) -> dict:
        with parties(network, names, scratch, apart) as solve:
            result = solve(*flags)
        show(title, result)
        return result

    print(f"{len(names)} parties, {options.delay * 1000:g} ms each way")
    print(f"{'':32} {'status':16} iterations   hops      MB  seconds  cost off by")
    show("central, to 1e-8", central)
    with SlowNetwork(hosts=len(names) + 1, delay=options.delay) as network:
        near = solve_as_parties("ipm-tree on loopback, to 1e-8", False)
        far = solve_as_parties("ipm-tree with delay, to 1e-8", True)
        solve_as_parties("ipm-tree with delay, to 1e-2", True, "--tolerance", "1e-2")
        admm = ("--method", "admm", "--time-limit", str(options.limit))
        solve_as_parties("admm with delay, to 1e-2", True, "--tolerance", "1e-2", *admm)
    ratio = delay_ratio(near, far, options.delay)
    print(f"with delay it takes {ratio:.2f} x (hops x delay + loopback)")
    return is_right(far, central["objective"]) and ratio <= 1.2


def run_checks(description: str, *checks_with_defaults: tuple[Callable, dict]) -> None:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    checks = parser.add_subparsers(required=True)
    for check, defaults in checks_with_defaults:
        command = checks.add_parser(check.__name__.removeprefix("check_"))
        command.set_defaults(check=check)
        for name, default in defaults.items():
            command.add_argument(f"--{name}", type=type(default), default=default, help=f"default {default}")
    options = parser.parse_args()
    subprocess.run([PARLEY, "--version"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if options.check(options, Path(scratch)) else "the check failed")


if __name__ == "__main__":
    run_checks(
        __doc__,
        (check_start, {"solves": 6000}),
        (check_kill, {"solves": 100, "size": 4000}),
        (check_soak, {"solves": 1000, "clients": 8}),
        (check_split, {"file": "", "runs": 5}),
        (check_wan, {"delay": 0.02, "partition": 5.0}),
        (check_delay, {"file": "", "agents": "all", "model": "", "delay": 0.02, "limit": 300.0}),
    )
