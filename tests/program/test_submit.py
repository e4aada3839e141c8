"""What needs no scheduler of the job scripts."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
from support import RING, ROOT, SZEGO, assert_ring_sweep_is_right, refusal, szego, table, write

SWEEP = RING + "[sweep]\np = [1, 2, 3, 4]"


def with_sbatch(script):
    Path(write("#!/bin/sh\n" + script, "bin/sbatch")).chmod(0o755)
    return {"PATH": f"{Path('bin').absolute()}:{os.environ['PATH']}"}


def test_a_dry_run_prints_the_scripts_and_leaves_nothing():
    scripts = szego("submit", write(SWEEP), "-o", "out.h5", "--array", 3, "--dry-run", "--", "--time=5").stdout
    assert all(text in scripts for text in ("--array=0-2", "--time=5", "scontrol requeue", "afterany", " merge "))
    assert os.listdir() == ["study.toml"]


def test_the_frozen_study_keeps_its_tables_and_users_text_stays_text():
    t = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    os.mkdir("tables")
    np.savetxt("tables/$(touch bad).csv", np.c_[t, np.ones(16)])
    study = write(RING.replace("[inner]", "data_file = '../tables/$(touch bad).csv'\n[inner]"), "a b/it's.toml")
    szego("submit", study, "-o", "x`touch bad`\n.h5", "--array", 1, "--set", "inner.data=(3 - 1)*0.5",
          env=with_sbatch("echo 7"))
    shutil.rmtree("tables")
    shutil.rmtree("a b")
    for name in ("array.sh", "merge.sh"):
        (script,) = Path().glob(f"*.jobs/*/{name}")
        subprocess.run(["bash", script], env={**os.environ, "SLURM_ARRAY_TASK_ID": "0"}, check=True)
    assert abs(table("x`touch bad`\n.h5")["flux"][0]) < 1e-13 and not list(Path().rglob("bad"))


def test_a_rejected_submission_leaves_nothing():
    assert "did not accept" in refusal("submit", write(SWEEP), "-o", "out.h5", "--array", 2, env=with_sbatch("exit 1"))
    assert not list(Path().glob("out.h5*/*.sh")) and "no such result" in refusal("status", "out.h5")


def test_the_pbs_script_with_the_variables_that_pbs_would_set():
    shutil.copytree(ROOT / "jobs", "jobs")
    variables = {"PBS_O_WORKDIR": os.getcwd(), "PBS_NODEFILE": write("localhost\n", "nodes"),
                 "STUDY": write(SWEEP), "SZEGO": str(SZEGO)}
    for index in "0123":
        subprocess.run(["jobs/pbs.sh"], env={**os.environ, **variables, "PBS_ARRAY_INDEX": index}, check=True)
    szego("merge", "results/study.h5")
    assert_ring_sweep_is_right(4, "results/study.h5")


def test_the_merge_follows_the_array_to_its_cluster_and_needs_one_node():
    szego("submit", write(SWEEP), "-o", "out.h5", "--array", 2, "--", "--clusters=a,b", "--nodelist=n1,n2", "-w", "n3,n4",
          "--time=5", env=with_sbatch('echo "$@" >>calls; echo "7;b"'))
    array, merge = Path("calls").read_text().splitlines()
    assert "--nodelist=n1,n2 -w n3,n4" in array and "n1" not in merge and "n3" not in merge and "--time=5" in merge
    assert [word for word in merge.split() if word.startswith("--clusters")][-1] == "--clusters=b"


def test_an_array_without_an_id_keeps_its_folder():
    assert "accepted" in refusal("submit", write(SWEEP), "-o", "out.h5", "--array", 2, env=with_sbatch("exit 0"))
    assert list(Path().glob("out.h5.jobs/*/array.sh"))


def test_every_task_of_several_nodes_gets_a_rank():
    env = with_sbatch("echo 7")
    szego("submit", write(SWEEP), "-o", "out.h5", "--array", 1, "--", "--nodes=4", env=env)
    Path(write('#!/bin/sh\necho "$1 $2" >asked', "bin/mpirun")).chmod(0o755)
    subprocess.run(["bash", *Path().glob("*.jobs/*/array.sh")], check=True,
                   env={**os.environ, **env, "SLURM_ARRAY_TASK_ID": "0", "SLURM_TASKS_PER_NODE": "16(x3),12"})
    assert Path("asked").read_text() == "-n 60\n"


def test_a_job_that_submits_keeps_its_own_size_to_itself():
    own = {"SLURM_NTASKS": "1", "SLURM_CPUS_PER_TASK": "7", "SLURM_MEM_PER_NODE": "9", "SLURM_RESTART_COUNT": "50"}
    env = with_sbatch("env >inherited; echo 7")
    szego("submit", write(SWEEP), "-o", "out.h5", "--array", 1, env={**env, **own, "SLURM_CONF": "site.conf"})
    inherited = dict(line.partition("=")[::2] for line in Path("inherited").read_text().splitlines())
    assert not own.keys() & inherited.keys() and inherited["SLURM_CONF"] == "site.conf"


def test_the_environment_does_not_override_the_scripts():
    rivals = {"SBATCH_SIGNAL": "TERM@5", "SBATCH_NO_REQUEUE": "1", "SBATCH_OPEN_MODE": "truncate", "SBATCH_OUTPUT": "log",
              "SBATCH_ARRAY_INX": "0-9", "SBATCH_JOB_NAME": "other"}
    env = with_sbatch("env >inherited; echo 7")
    szego("submit", write(SWEEP), "-o", "out.h5", "--array", 1, env={**env, **rivals, "SBATCH_ACCOUNT": "maths"})
    assert [line for line in Path("inherited").read_text().splitlines() if line.startswith("SBATCH")] == ["SBATCH_ACCOUNT=maths"]


def test_a_lead_that_slurm_cannot_give_is_refused():
    words = ["submit", write(SWEEP), "--array", 1, "--dry-run", "--signal-lead"]
    assert "USR1@65535" in szego(*words, 65535).stdout and "at most 65535" in refusal(*words, 65536)


def test_an_array_may_be_throttled():
    assert "--array=0-2%2\n" in szego("submit", write(SWEEP), "-o", "out.h5", "--array", "3%2", "--dry-run").stdout
    for bad in ("3%0", "3%", "%2"):
        assert "--array" in refusal("submit", "study.toml", "--array", bad, "--dry-run")
    assert "8%2" in refusal("submit", "study.toml", "--array", 3, "--", "--arr=0-2%2")


def test_a_trial_submission_leaves_nothing():
    os.mkdir("scratch")
    words = ["submit", write(SWEEP), "-o", "new/out.h5", "--array", 2, "--", "--test-only"]
    env = with_sbatch('for last; do :; done; grep -q array=0-1 "$last" && echo "sbatch: Job 7 to start at noon" >&2')
    done = szego(*words, env={**env, "TMPDIR": os.path.abspath("scratch")})
    assert "at noon" in done.stderr and "nothing is submitted" in done.stderr and done.stdout == ""
    assert "would not accept" in refusal(*words, env=with_sbatch("exit 1"))
    assert sorted(os.listdir()) == ["bin", "scratch", "study.toml"] and not os.listdir("scratch")
