# shellcheck shell=sh
# Sweeps that release 0.1.0 left unfinished are finished by --resume, and keep the rows that they
# had. `check` reads this file.

# Usage: resumes NAME ROWS ARGUMENT...    where the checkpoint vouches for the first ROWS lines
resumes() {
    sweep=$1 rows=$2
    shift 2
    cp "../interrupted/$sweep.csv.part" "../interrupted/$sweep.csv.resume" .
    head -n "$rows" "$sweep.csv.part" >before
    exits 0 sweep "$@" -o "$sweep.csv" --resume
    agrees "resumed_$sweep" "$sweep.csv"
    head -n "$rows" "$sweep.csv" >after
    holds cmp before after
    holds test ! -e "$sweep.csv.part" -a ! -e "$sweep.csv.resume"

    # A sweep that started afresh could give the same bytes. So the last digit of the last sound
    # row is changed, which shows in the result only if that row is not computed again.
    rm -f "$sweep.csv"
    sed "$rows{s/[0-8],ok\$/9,ok/;t;s/9,ok\$/1,ok/;}" "../interrupted/$sweep.csv.part" >"$sweep.csv.part"
    cp "../interrupted/$sweep.csv.resume" .
    head -n "$rows" "$sweep.csv.part" >marked
    holds test "$(cat marked)" != "$(cat before)"
    exits 0 sweep "$@" -o "$sweep.csv" --resume
    head -n "$rows" "$sweep.csv" >after
    holds cmp marked after
    rm -f "$sweep.csv"
}

resumes scalar 5 robertson.ode --vary k1=0.01:0.1:64 --final
resumes long 7 dosed.ode --vary k=0.5:2 --vary c=0:1 --latin 32 --seed 3 --dt 1
resumes signalled 4 oscillator.ode --vary w=1:2:8 --final --threads 1

# The processor that finishes a sweep may have another number of lanes.
for lanes in 8 4 2; do
    export STIFFC_LANES=$lanes
    resumes lanes 17 robertson.ode --vary k1=0.01:0.1:64 --final -O
done
unset STIFFC_LANES

# For quantiles the file holds each run's values as doubles. Eight bytes of 'A' are 2261634.5, which
# in place of the first must come out as the largest.
set -- sweep decay.ode --vary k=1:2 --random 64 --at 1,2 --quantiles 0.5,1 -o quantiles.csv --resume
cp ../interrupted/quantiles.csv.* .
exits 0 "$@"
agrees resumed_quantiles quantiles.csv
cp ../interrupted/quantiles.csv.* .
printf AAAAAAAA | dd of=quantiles.csv.part conv=notrunc 2>/dev/null
exits 0 "$@"
has quantiles.csv ',2261634\.5'

# Another command is refused, and the rows stay.
cp ../interrupted/scalar.csv.* .
exits 1 sweep robertson.ode --vary k1=0.01:0.2:64 --final -o scalar.csv --resume
holds cmp scalar.csv.part ../interrupted/scalar.csv.part
