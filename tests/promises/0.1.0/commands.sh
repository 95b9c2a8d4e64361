# shellcheck shell=sh
# Every command and flag of the manual page, with the columns, the keys of --stats and the exit
# statuses. Messages, timings and counts of work are not promised. `check` reads this file.

# Usage: columns FILE HEADING...    keeps those columns of a table, in the file `picked`
columns() {
    table=$1
    shift
    awk -F, -v names="$*" 'BEGIN { count = split(names, name, ";") }
        NR == 1 { for (i = 1; i <= NF; i++) place[$i] = i }
        { for (k = 1; k <= count; k++)
              printf "%s%s", name[k] in place ? $(place[name[k]]) : "?", k < count ? "," : "\n" }' \
        "$table" >picked
}

# Rows and columns.
prints decay_dt decay.ode --dt 0.5
prints decay_dt decay.ode --at 0,0.5,1,1.5,2
prints decay_dt decay.ode --at 0:2:5
prints decay_dt decay.ode --dt 0.25 --nout 2
prints decay_dt - --dt 0.5 <decay.ode
prints decay_log decay.ode --at 0.01:10:4:log
prints decay_trans decay.ode --dt 0.5 --trans 0.9
prints decay_final decay.ode --final
prints decay_columns decay.ode --final --columns 'f*,?'
prints decay_sens decay.ode --dt 1 --sens k,x
prints decay_set decay.ode --final --set k=2 --set x=5
prints decay_times decay.ode --dt 1 --t0 1 --to 4
prints decay_times decay.ode --dt 1 --t0 1 --total 3
prints heat_small heat.ode --final --set n=3
exits 0 decay.ode --dtmax 0.01
holds test "$(wc -l <out)" -ge 202
sed -n '1p;$p' out >ends
agrees decay_final ends
exits 0 decay.ode --dt 0.5 -o rows.csv -o rows.tsv
agrees decay_dt rows.csv
tr '\t,' ',?' <rows.tsv >commas
agrees decay_dt commas

# Methods that meet the tolerances.
for method in auto rosenbrock radau rk taylor pade bdf haar spline rk4 trapezoid; do
    prints decay_final decay.ode --final --method $method --rtol 1e-7 --atol 1e-10
done
for linear in auto written table band klu gmres; do
    prints heat heat.ode --final --columns u1,u15 --linear $linear
done
prints decay_final decay.ode --final -O
prints decay_final decay.ode --final -O0
exits 0 decay.ode --final --rtol 1e-12 --atol 1e-14
has out '^2,0\.406005849(7|69)'

# On a coarse fixed grid, the error shows which formula ran.
for method in euler heun rk4 backward-euler trapezoid midpoint; do
    prints "fixed_$method" pole.ode --set k=-1 --method $method --steps 4
done
for method in adams-bashforth adams-moulton bdf taylor rational; do
    prints "fixed_$method" pole.ode --set k=-1 --method $method --order 1 --steps 4
done
for method in adams-bashforth adams-moulton bdf taylor rational radau; do
    prints decay_final decay.ode --method $method --order 5 --steps 200 --final
done
prints fixed_euler pole.ode --set k=-1 --method euler --dt 0.5 --mesh uniform
prints shishkin decay.ode --method trapezoid --steps 8 --mesh shishkin --eps 0.01

# Wavelets.
prints haar_level decay.ode --method haar --level 1 --final --coefficients haar.csv
agrees haar_coefficients haar.csv
prints haar_phases decay.ode --method haar --level 1,2 --phases 0,0.5,2 --final
prints haar_grading decay.ode --method haar --level 1 --grading 1.5 --final
prints haar_damped decay.ode --method haar --steps 4 --damped --final
prints spline_level decay.ode --method spline --level 1 --intervals 4 --final --coefficients spline.csv
agrees spline_coefficients spline.csv
prints decay_final decay.ode --method spline --refine 1e-6 --final
prints decay_final decay.ode --method spline --level 3 --eps 1e-7 --final --stats
has err '^compression ratio: [0-9]' '^coefficients: [0-9]' '^coefficients kept: [0-9]' \
    '^cells in the last phase: 32$'

# Reports on standard error.
prints kaps kaps.ode --final --stats --method radau
has err '^method: radau' '^linear algebra: ' '^code: '
for key in steps rejections evaluations jacobians factorisations 'with pivoting' crossings events \
    'largest error in u' 'time to parse' 'time to model' 'time to analyse' 'time to emit' \
    'time to compile' 'time to solve'; do
    has err "^$key: [0-9]"
done
exits 0 heat.ode --final --stats --linear gmres --method bdf
has err '^gmres iterations: [1-9]'
exits 0 ball.ode --stats
has err '^events: 4$'
prints kaps kaps.ode --final --verify
has err 'error +digits' '^ *u +0\.1353'

# The other commands.
exits 0 check kaps.ode
has out '^kind: ODE' '^unknowns: 2$' '^equations: 2$' '^parameters: 0$' '^aux outputs: 0$' \
    '^events: 0$' '^switches: 0$' '^index: 0$' '^degrees of freedom: 2$' '^Jacobian nonzeros: 4' \
    '^eigenvalues at the start.*-1004.*-1\.00' '^stiffness'
exits 0 check pendulum.ode
has out '^index: 3$' '^degrees of freedom: 2$'
exits 0 jacobian kaps.ode
has out "^d\(u'\)/d\(u\) = -1002$" "^d\(u'\)/d\(v\) = " "^d\(v'\)/d\(u\) = 1$"
exits 0 series tangent.ode --order 4 --pade
has out '^y = 1 \+ 2\*t \+ 2\*t\^2 \+ 8/3\*t\^3 \+ 10/3\*t\^4$' \
    '^y = \(1 \+ t - 1/3\*t\^2\) / \(1 - t - 1/3\*t\^2\)$'
exits 0 methods
for method in auto rosenbrock radau rk taylor pade rational euler heun rk4 backward-euler \
    trapezoid midpoint adams-bashforth adams-moulton bdf haar spline; do
    has out "^$method "
done
exits 0 --version
has out '^stiffc [0-9]+\.[0-9]+'
for command in '' check jacobian series compare sweep stability; do
    exits 0 $command --help
    has out stiffc
done

exits 0 compare kaps.ode --method trapezoid,backward-euler --steps 32,64 -o compared.csv
columns compared.csv 'method;order;steps;MAXE;AVE;observed order;MAXE(u);AVE(u);MAXE(v);AVE(v);status'
agrees compare_steps picked
has compared.csv '^method,order,rtol,steps,MAXE,AVE,observed order,.*evaluations,factorisations,ms,'
exits 0 compare kaps.ode --method bdf --order 2,3 --dt 0.1,0.05
columns out 'method;order;steps;status'
agrees compare_orders picked
exits 0 compare kaps.ode --method rosenbrock,radau --rtol 1e-4,1e-8
columns out 'method;rtol;status'
agrees compare_tolerances picked
exits 0 compare kaps.ode --method haar --level 3,4
columns out 'steps;MAXE;delta;sigma;delta(u);sigma(u)'
agrees compare_levels picked

exits 0 stability bdf --order 4
has out '^zero-stable: yes' '^A\(alpha\) angle: 73\.35' '^A-stable: no' '^L-stable: no'
exits 0 stability 'y[n+2] = y[n+1] + h*(3*f[n+1] - f[n])/2'
has out 'order 2' '^real-axis limit: 1$'
exits 0 stability euler kaps.ode --steps 10
has out '^real-axis limit: 2$' '^longest stable step: 0\.00199'
# Euler's region is the unit disc about -1.
exits 0 stability euler --boundary
has out '^re,im$'
# shellcheck disable=SC2016
holds awk -F, 'NR > 1 && (($1 + 1)^2 + $2^2 - 1)^2 > 1e-8 { off = 1 } END { exit off || NR < 20 }' out
exits 0 stability rk4 -o region.csv
has region.csv '^re,im$' '^-2\.78'

# Sweeps.
prints sweep_grid sweep decay.ode --vary k=1:4:3:log --vary x=5,7 --final --threads 2
prints sweep_grid sweep decay.ode --vary k=1,2,4 --vary 'x(0)=5:7:2' --final -O --stats
has err '^runs: 6$' '^failures: 0$' '^code: ' '^scalar runs: [0-9]' '^time to compile: [0-9]' \
    '^time to solve: [0-9]'
prints sweep_long sweep decay.ode --from runs.csv --dt 1
prints sweep_long sweep decay.ode --from runs_semicolons.csv --at 0,1,2
prints sweep_random sweep decay.ode --vary k=1:2 --vary x=1,2,3 --random 5 --final
prints sweep_latin sweep decay.ode --vary k=0.1:10:log --latin 5 --seed 7 --final --columns x
prints sweep_quantiles sweep decay.ode --vary k=1:2:11 --dt 1 --quantiles 0.25,0.5 --columns x
prints sweep_sens sweep decay.ode --vary k=1,2 --sens k --final
prints sweep_stopped sweep ball.ode --vary g=9,10 --final
exits 0 sweep decay.ode --vary k=1,2
holds test "$(wc -l <out)" -eq 203
exits 3 sweep pole.ode --vary k=0.25,1 --final
agrees sweep_failed out
last='stiffc-mpi sweep'
holds env ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root --oversubscribe -n 2 \
    "$STIFFC-mpi" sweep decay.ode --vary k=1,2,4 --vary x=5,7 --final -o ranks.csv
agrees sweep_grid ranks.csv

# Pictures.
exits 0 decay.ode -o p.svg -o p.png -o p.pdf -o p.gp --log y
has p.svg '<svg' flux
has p.png PNG
has p.pdf '^%PDF'
has p.gp plot
exits 0 decay.ode --plot --portrait x,y --log none
holds test "$(wc -l <out)" -ge 10
exits 0 jacobian heat.ode -o jacobian.svg
exits 0 stability rk4 -o stability.svg
exits 0 compare kaps.ode --method radau --rtol 1e-3,1e-6 -o compare.svg --log xy
exits 0 sweep decay.ode --vary k=1,2 -o sweep.svg --log x
exits 0 decay.ode --method haar --level 2 --coefficients coefficients.svg
for picture in jacobian stability compare sweep coefficients; do
    has $picture.svg '<svg'
done

# Exit statuses. A failure or an interrupt keeps the rows so far.
echo "x' = (" >faulty.ode
exits 1 faulty.ode
exits 1 absent.ode
exits 2 decay.ode --no-such-flag
exits 3 pole.ode --dt 0.3
head -n 5 out >rows
agrees pole rows
# shellcheck disable=SC2034
last='stiffc, interrupted'
# The shell that becomes stiffc leaves a child, which sends the signal once rows have come.
# shellcheck disable=SC2016
env --default-signal=INT sh -c '
    (while [ ! -s kept ] && kill -0 $$; do sleep 0.05; done; kill -INT $$) &
    exec "$STIFFC" oscillator.ode --to 1e8 --dt 1 -O0 >kept 2>err'
holds test $? -eq 130
head -n 5 kept >rows
agrees oscillator rows

# The environment.
printf '#!/bin/sh\n: >used\nexec cc "$@"\n' | sed "s|used|'$PWD/used'|" >compiler
chmod +x compiler
export STIFFC_CC="$PWD/compiler" XDG_CACHE_HOME="$PWD/elsewhere"
prints kaps kaps.ode --final -O
holds test -f used -a -d elsewhere/stiffc
