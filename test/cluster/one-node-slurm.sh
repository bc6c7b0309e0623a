#!/bin/sh
# Runs a command beside a one-node Slurm cluster: one-node-slurm.sh FOLDER COMMAND...
# Start it under `unshare --net --pid --fork --mount-proc`: then the cluster has only a loopback
# interface of its own, and its daemons end with this script.
set -eu
folder=$1
shift
node=$(hostname -s)
ip link set lo up
# getaddrinfo takes a machine with only 127.0.0.1 to have no IPv4.
ip address add 127.0.0.2/8 dev lo
mkdir -p "$folder/state" "$folder/spool"
chmod 755 "$folder"

export SLURM_CONF="$folder/slurm.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=$node NodeAddr=127.0.0.1 CPUs=4
PartitionName=test Nodes=$node Default=YES State=UP
CONF

mungekey --create --keyfile "$folder/munge.key"
munged --force --key-file "$folder/munge.key" --socket "$folder/munge.socket" --pid-file "$folder/munge.pid" \
  --log-file "$folder/munge.log" --seed-file "$folder/munge.seed" 2>/dev/null
slurmctld
slurmd -N "$node"

wait_until() {
  deadline=$(($(date +%s) + 90))
  until "$@"; do
    [ "$(date +%s)" -lt "$deadline" ] || { tail -n 20 "$folder"/*.log >&2 && exit 1; }
    sleep 1
  done
}
node_is_idle() { [ "$(sinfo --noheader --format=%t)" = idle ]; }
queue_is_empty() { queue=$(squeue --noheader) && [ -z "$queue" ]; }

wait_until node_is_idle
"$@"
wait_until queue_is_empty
squeue --noheader --array --states=all --format='%j %T'
