"""Runs across two hosts, which are network namespaces with names of their own, joined only to each other."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from support import (MPIEXEC, RING, SQUARE_COAX, SZEGO, assert_ring_sweep_is_right, boundary, evaluate, general, parts, sweep,
                     table, wait_until, write)

IP = shutil.which("ip", path=os.environ["PATH"] + ":/usr/sbin")
HOSTS = {f"szego{os.getpid()}{letter}": address for letter, address in (("a", "10.77.0.1"), ("b", "10.77.0.2"))}
FIRST, SECOND = HOSTS
# It stands in for ssh.
ENTER = f"""#!/bin/sh
case $1 in {HOSTS[FIRST]}) host={FIRST};; {HOSTS[SECOND]}) host={SECOND};; *) exit 1;; esac
shift
exec {IP} netns exec $host unshare --uts sh -c "hostname $host && $*"
"""


def ip(*words):
    return subprocess.run([IP, *words], check=True, capture_output=True, text=True).stdout


def kill_all_on(host):
    for process in ip("netns", "pids", host).split():
        subprocess.run(["kill", f"-{signal.SIGKILL.value}", process], capture_output=True)


@pytest.fixture(scope="module")
def hosts():
    made = []
    try:
        try:
            for host in HOSTS:
                ip("netns", "add", host)
                made.append(host)
            ip("link", "add", "wire", "netns", FIRST, "type", "veth", "peer", "name", "wire", "netns", SECOND)
            ip("netns", "exec", FIRST, "unshare", "--uts", "true")
        except (subprocess.CalledProcessError, TypeError):
            pytest.skip("cannot make network namespaces: that needs iproute2 and root's rights")
        for host, address in HOSTS.items():
            ip("-n", host, "address", "add", f"{address}/24", "dev", "wire")
            for device in ("wire", "lo"):
                ip("-n", host, "link", "set", device, "up")
        yield
    finally:
        for host in made:
            kill_all_on(host)
            ip("netns", "delete", host)


def start(study, *flags):
    enter = Path(write(ENTER, "enter")).absolute()
    enter.chmod(0o755)
    words = [MPIEXEC, "--mca", "plm_rsh_agent", enter, "--mca", "btl", "tcp,self", "--mca", "pml", "ob1", "--host",
             ",".join(HOSTS.values()), "--tag-output", "sh", "-c", 'touch "on-$(hostname)"; exec "$@"', "sh",
             SZEGO, "run", write(study), "-o", "out.h5", *flags]
    return subprocess.Popen([IP, "netns", "exec", FIRST, "unshare", "--uts", "sh", "-c", f'hostname {FIRST} && exec "$@"', "sh",
                             *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def finish(job):
    messages = job.communicate(timeout=200)[1]
    assert job.returncode == 0 and all(Path(f"on-{host}").exists() for host in HOSTS), messages
    return messages


def test_a_sweep_loses_a_host_and_resumes(hosts):
    count = 4000
    job = start(sweep(count))
    wait_until(lambda: parts() or job.poll() is not None, "a commit")
    kill_all_on(SECOND)
    job.communicate(timeout=200)
    assert job.returncode != 0 and not Path("out.h5").exists()
    wait_until(lambda: not ip("netns", "pids", FIRST), "the first host's rank to end")
    assert "reused" in finish(start(sweep(count)))
    assert_ring_sweep_is_right(count)
    assert not Path("out.h5.parts").exists()


def test_a_large_ring(hosts):
    finish(start(RING.replace("p*(exp(z) + log(z - z0))", "1/(z - 1.0002)").replace("N = 32", "N = 200000")))
    assert table()["ranks"][0] == 2 and evaluate([0.99])["u"][0] == pytest.approx(1 / (0.99 - 1.0002), rel=1e-9)


def test_a_case_on_panels(hosts):
    def square(half):
        return f'polygon = ["{half}*(1 + i)", "{half}*(-1 + i)", "{half}*(-1 - i)", "{half}*(1 - i)"]'

    finish(start(general(boundary("shield", square(1)), boundary("core", square(0.5), data=1)) + "[solver]\nN = 20000"))
    assert table()["ranks"][0] == 2 and table()["capacity"][0] == pytest.approx(SQUARE_COAX, rel=1e-12)
