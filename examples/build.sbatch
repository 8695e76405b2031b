#!/usr/bin/env bash
#SBATCH --job-name=gpusa
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --mem=32G
#SBATCH --time=1:00:00
# sbatch build.sbatch GENOME INDEX, both on a file system that all nodes share.
# For GPUs, add --gpus-per-task=1 and drop --device cpu.
set -euo pipefail

srun --cpus-per-task="$SLURM_CPUS_PER_TASK" gpusa-mpi build "$1" -o "$2" --lcp --threads "$SLURM_CPUS_PER_TASK" \
  --memory 30G --device cpu
