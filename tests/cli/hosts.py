"""Three hosts on a switch, made of namespaces that have no way out and end with their holder."""
import json
import os
import subprocess

import pytest

from harness import BUILD, PATIENCE, Crop, children

ADDRESSES = ["192.0.2.1", "192.0.2.2", "192.0.2.3"]

# Runs a command on a host. Only the first host sees what is in the test's folder.
LOGIN = """#!/bin/sh
host=$1
shift
exec ip netns exec "$host" unshare --uts sh -ec '
  hostname "host${0##*.}"
  [ "${0##*.}" = 1 ] || mount -t tmpfs tmpfs "$FOLDER"
  cd "$FOLDER"
  exec sh -c "$*"' "$host" "$@"
"""

# Like ssh, it stays behind with mpirun's output open, which the other host does not get.
SSH = """#!/bin/sh
/run/login "$@" >/dev/null 2>&1
exit
"""

# A host's namespace is named by its address, whose last number is its port on the switch.
NETWORK = """
mount -t tmpfs tmpfs /run
printf %s "$LOGIN" >/run/login
printf %s "$SSH" >/run/remote
chmod +x /run/login /run/remote
ip link add switch type bridge
ip link set switch up
for host; do
  ip netns add $host
  ip link add port${host##*.} type veth peer name wire netns $host
  ip link set port${host##*.} master switch up
  ip -n $host address add $host/24 dev wire
  ip -n $host link set wire up
  ip -n $host link set lo up
  /run/login $host true
done
echo ready
read -r never
"""

MPIRUN = ["mpirun", "--allow-run-as-root", "--quiet", "--bind-to", "none", "--host",
          ",".join(ADDRESSES), "--mca", "plm_rsh_agent", "/run/remote", "--mca", "pml", "ob1",
          "--mca", "btl", "self,tcp", "--mca", "mpi_yield_when_idle", "1",
          "--mca", "orte_tmpdir_base", "/run", "--mca", "rtc", "^hwloc"]


class Hosts:
    """Hosts count from 0, as their ranks do."""

    def __init__(self, folder):
        self.folder = folder
        self.runners = []
        # Debian keeps ip out of a user's PATH.
        self.settings = ["env", f"FOLDER={folder}", f"PATH={os.environ['PATH']}:/usr/sbin:/sbin"]
        # When the first process of a PID namespace ends, all the others are killed.
        self.holder = subprocess.Popen(
            [*self.settings, f"LOGIN={LOGIN}", f"SSH={SSH}", "unshare", "--map-root-user", "--net",
             "--pid", "--mount-proc", "--kill-child", "sh", "-ec", NETWORK, "sh", *ADDRESSES],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        if self.holder.stdout.readline() != "ready\n":
            pytest.skip(f"network namespaces cannot be made here: {self.holder.communicate()[1]}")
        self.inside = [*self.settings, "nsenter", "--target", str(*children(self.holder.pid)),
                       "--user", "--preserve-credentials", "--mount", "--net", "--pid"]

    def close(self):
        self.holder.communicate(timeout=PATIENCE)
        for runner in self.runners:
            runner.end_all()

    def on(self, host, *command):
        """A runner for a command on that host."""
        words = ["sh", "-c", 'exec /run/login "$0" "$(printf "\'%s\' " exec "$@")"',
                 ADDRESSES[host], *command]
        self.runners.append(Crop([*self.inside, *words], self.folder))
        return self.runners[-1]

    def crop(self, timeout=None, *wrapper):
        """As the crop fixture, with a rank on each host. `timeout` is CROP_MPI_TIMEOUT."""
        setting = [f"CROP_MPI_TIMEOUT={timeout}"] if timeout else []
        return self.on(0, "env", *setting, *MPIRUN, *wrapper, BUILD / "crop-mpi")

    def at_switch(self, *command):
        return subprocess.check_output([*self.inside, *command], text=True, timeout=PATIENCE)

    def cut_off(self, host):
        """Its packets vanish, and its own link stays up, so nobody is told."""
        self.at_switch("ip", "link", "set", f"port{host + 1}", "nomaster")

    def slow_down(self, host):
        try:
            self.at_switch("tc", "qdisc", "add", "dev", f"port{host + 1}", "root", "tbf", "rate",
                           "2mbit", "burst", "16k", "latency", "50ms")
        except subprocess.CalledProcessError:
            pytest.skip("a link cannot be slowed here")

    def received(self, host):
        """The bytes and the packets that have reached it."""
        port, = json.loads(self.at_switch("ip", "-j", "-s", "link", "show", f"port{host + 1}"))
        return port["stats64"]["tx"]

    def has_rank(self, host):
        names = self.at_switch("sh", "-c", f"for pid in $(ip netns pids {ADDRESSES[host]}); do "
                               "cat /proc/$pid/comm 2>&1 || true; done")
        return "crop-mpi" in names.splitlines()
