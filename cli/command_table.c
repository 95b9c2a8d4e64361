/* The one table of commands, from which the parsing of the command line and --help both come. */
#include "cli/command.h"

const CommandInfo commands[COMMAND_COUNT] = {
    [COMMAND_SOLVE] = {"", command_solve, USE_SOLVE, "[COMMAND] MODEL [FLAG...]",
                       "With no command, solve the model and print the solution as CSV.\n"
                       "MODEL is a .ode file, an SBML file, or - for standard input.",
                       "  stiffc robertson.ode --at 0.4,4,40\n"
                       "  stiffc robertson.ode --set k1=0.05 --final\n"
                       "  stiffc robertson.ode -o rober.svg -o rober.csv\n"
                       "  stiffc robertson.ode -o rober.c\n"},
    [COMMAND_SWEEP] =
        {"sweep", command_sweep, USE_OTHER, "sweep MODEL --vary NAME=LIST [FLAG...]",
         "Solve the model for many values of its parameters.",
         "  stiffc sweep robertson.ode --vary k1=0.01:0.1:10 --final\n"
         "  stiffc sweep robertson.ode --vary k1=0.01:1:9:log -o family.svg\n"
         "  stiffc sweep decay.ode --vary k=20:40 --latin 100 --quantiles 0.05,0.95\n"},
    [COMMAND_FIT] =
        {"fit", command_fit, USE_OTHER,
         "fit MODEL DATA.csv... --estimate LIST [FLAG...]\n"
         "       stiffc fit PROBLEM.yaml [FLAG...]",
         "Estimate parameters from data, or from a PEtab problem.",
         "  stiffc fit enzyme.ode enzyme.csv --estimate vmax,km,ki -o fit.svg\n"
         "  stiffc fit enzyme.ode enzyme.csv --estimate vmax,km,ki=0.1:100:log --starts 20\n"},
    [COMMAND_STEADY] = {"steady", command_steady, USE_OTHER, "steady MODEL [FLAG...]",
                        "Find the steady state or the cycle that the model settles on.",
                        "  stiffc steady futile_cycle.ode --sens kcat\n"
                        "  stiffc steady brusselator.ode --set b=4 --cycle\n"
                        "  stiffc steady futile_cycle.ode --vary kcat=0.5:1.5:11\n"},
    [COMMAND_CONTINUE] = {"continue", command_continue, USE_OTHER,
                          "continue MODEL --vary NAME=FROM:TO [FLAG...]",
                          "Make a bifurcation diagram.",
                          "  stiffc continue brusselator.ode --vary b=1:5 --cycles -o diagram.svg\n"
                          "  stiffc continue bratu.ode --vary lambda=1:4\n"},
    [COMMAND_CHECK] = {"check", command_check, USE_OTHER, "check MODEL [FLAG...]",
                       "Report the model's size, index, eigenvalues and stiffness.",
                       "  stiffc check robertson.ode --to 1e5\n"},
    [COMMAND_JACOBIAN] = {"jacobian", command_jacobian, USE_ANALYSE, "jacobian MODEL [FLAG...]",
                          "Print the exact Jacobian, or draw its pattern.",
                          "  stiffc jacobian robertson.ode\n"
                          "  stiffc jacobian robertson.ode -o pattern.svg\n"},
    [COMMAND_SERIES] = {"series", command_series, USE_ANALYSE, "series MODEL [FLAG...]",
                        "Print the power series of the solution.",
                        "  stiffc series tangent.ode --order 4 --pade\n"},
    [COMMAND_METHODS] = {"methods", command_methods, USE_OTHER, "methods",
                         "List the methods, and what each is for.", "  stiffc methods\n"},
    [COMMAND_COMPARE] = {"compare", command_compare, USE_COMPARE, "compare MODEL [FLAG...]",
                         "Measure the error and the cost of several methods or steps.",
                         "  stiffc compare decay.ode --method euler,rk4 --steps 32,64,128\n"
                         "  stiffc compare kaps.ode --method rk,radau --rtol 1e-3,1e-6 --plot\n"},
    [COMMAND_STABILITY] = {"stability", command_stability, USE_ANALYSE,
                           "stability METHOD [MODEL] [FLAG...]",
                           "Report for which steps a method is stable.",
                           "  stiffc stability bdf --order 4 -o region.svg\n"
                           "  stiffc stability euler decay.ode --dt 0.1\n"
                           "  stiffc stability 'y[n+2] = y[n+1] + h*(3*f[n+1] - f[n])/2'\n"}};
