#!/bin/sh
# Usage: commands_of.sh PAGE.md
# Prints a script of the commands that a page of the manual shows: its `sh` blocks, its prompts, and
# the commands within its text that name a model or a method. What builds stiffc itself is left out.
# The backquotes in the patterns are Markdown's, and must not be expanded.
# shellcheck disable=SC2016

cat <<'SETUP'
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
ln -s "$STIFFC-mpi" build/stiffc-mpi
ln -s "$SOURCE/tests" tests
cp robertson.ode rober.ode
SETUP
sed -n '/^```sh$/,/^```$/p' "$1" | grep -vE '^(```|sudo )|\./(bootstrap|configure)' |
    sed 's/^mpirun /ASAN_OPTIONS=detect_leaks=0 &/'
{
    sed -n 's/^\$ //p' "$1"
    grep -oE '`stiffc [^`]*`' "$1" | tr -d '`' | grep -E '\.ode|stability .'
} | sed -e 's/MODEL\.ode/robertson.ode/; s/ NAME/ rk4/; s/--order P/--order 4/' \
    -e 's/--dt H/--dt 0.01/; s/--level J/--level 3/'
