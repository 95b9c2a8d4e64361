# shellcheck shell=sh
# The programs in programs/ compile against what stiffc generates, and get the right answers.
# `check` reads this file.

suitesparse=-I/usr/include/suitesparse

# Usage: generate MODEL NAME FLAG...    makes NAME.o from generated C99
generate() {
    model=$1 name=$2
    shift 2
    exits 0 "$model.ode" -o "$name.c" "$@"
    holds cc -std=c99 $suitesparse -c "$name.c"
}

# Usage: passes PROGRAM OBJECT_OR_LIBRARY...
passes() {
    last=programs/$1.c
    shift
    rm -f program
    holds cc -std=c99 -Werror=implicit-function-declaration -Werror=incompatible-pointer-types \
        -I. $suitesparse "../$last" "$@" -lm -o program
    holds ./program
}

generate decay decay
generate oscillator 2-spring --set w=3 --rtol 1e-8 --to 1
passes solver decay.o 2-spring.o
holds c++ -I. -x c++ ../programs/solver.c -x none decay.o 2-spring.o -o from_cpp
holds ./from_cpp

generate ball ball
generate pole pole
generate implicit reduced
generate tangent tangent
generate branch branch --method pade
generate decay grid --method taylor --order 1 --steps 4
generate decay sens --sens k
generate heat sparse --linear klu --method radau
passes features ball.o pole.o reduced.o tangent.o branch.o grid.o sens.o sparse.o -lklu

generate bratu bratu
generate decay haar --method haar --steps 4
generate decay spline --method spline --level 1
passes wavelets bratu.o haar.o spline.o

generate pole many --batch
passes batch many.o

exits 0 decay.ode -o decay.so
exits 0 bratu.ode -o bratu.so
passes library -ldl

generate decay adapted --adapter sundials,gsl
passes adapters adapted.o -lsundials_cvode -lsundials_ida -lsundials_nvecserial \
    -lsundials_sunlinsolklu -lsundials_sunmatrixsparse -lgsl -lgslcblas
