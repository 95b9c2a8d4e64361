/* The one table of commands, from which the parsing of the command line and --help both come. */
#include "cli/command.h"

const CommandInfo commands[COMMAND_COUNT] = {
    [COMMAND_SOLVE] = {"", command_solve, USE_SOLVE, "MODEL.ode",
                       "solve, and print CSV; - is standard input",
                       "  stiffc robertson.ode --at 1e-5:1e5:11:log\n"
                       "  stiffc robertson.ode --set k1=0.05 --final\n"
                       "  stiffc robertson.ode -o rober.svg -o rober.csv\n"
                       "  stiffc robertson.ode -o rober.c\n"},
    [COMMAND_CHECK] = {"check", command_check, USE_OTHER, "check MODEL.ode",
                       "sizes, index, eigenvalues and stiffness",
                       "  stiffc check robertson.ode --to 1e5\n"},
    [COMMAND_JACOBIAN] = {"jacobian", command_jacobian, USE_ANALYSE, "jacobian MODEL.ode",
                          "the exact Jacobian, or a picture of its pattern",
                          "  stiffc jacobian robertson.ode\n"
                          "  stiffc jacobian robertson.ode -o pattern.svg\n"},
    [COMMAND_SERIES] = {"series", command_series, USE_ANALYSE, "series MODEL.ode",
                        "the solution's power series",
                        "  stiffc series tangent.ode --order 4 --pade\n"},
    [COMMAND_COMPARE] = {"compare", command_compare, USE_COMPARE, "compare MODEL.ode",
                         "errors and work, over lists of methods and steps",
                         "  stiffc compare decay.ode --method euler,rk4 --steps 32,64,128\n"
                         "  stiffc compare kaps.ode --method rk,radau --rtol 1e-3,1e-6 --plot\n"},
    [COMMAND_STABILITY] = {"stability", command_stability, USE_ANALYSE,
                           "stability METHOD [MODEL.ode]", "a method's linear stability",
                           "  stiffc stability bdf --order 4 -o region.svg\n"
                           "  stiffc stability euler decay.ode --dt 0.1\n"
                           "  stiffc stability 'y[n+2] = y[n+1] + h*(3*f[n+1] - f[n])/2'\n"},
    [COMMAND_METHODS] = {"methods", command_methods, USE_OTHER, "methods",
                         "the methods, and what each is for", "  stiffc methods\n"},
    [COMMAND_SWEEP] = {"sweep", command_sweep, USE_OTHER, "sweep MODEL.ode",
                       "solve for many values of the parameters",
                       "  stiffc sweep robertson.ode --vary k1=0.01:0.1:10 --final\n"
                       "  stiffc sweep robertson.ode --vary k1=0.01:1:9:log -o family.svg\n"
                       "  stiffc sweep robertson.ode --vary k1=0.02:0.06 --latin 100 --quantiles "
                       "0.05,0.5,0.95\n"},
    [COMMAND_STEADY] = {"steady", command_steady, USE_OTHER, "steady MODEL.ode",
                        "the steady state or the cycle that the solution reaches",
                        "  stiffc steady futile_cycle.ode --sens kcat\n"
                        "  stiffc steady brusselator.ode --set b=4 --cycle\n"
                        "  stiffc steady futile_cycle.ode --vary kcat=0.5:1.5:11\n"},
    [COMMAND_CONTINUE] = {"continue", command_continue, USE_OTHER, "continue MODEL.ode",
                          "a bifurcation diagram",
                          "  stiffc continue brusselator.ode --vary b=1:5 --cycles -o diagram.svg\n"
                          "  stiffc continue bratu.ode --vary lambda=1:4\n"},
    [COMMAND_FIT] = {
        "fit", command_fit, USE_OTHER, "fit MODEL.ode DATA.csv",
        "estimate parameters from data, or from a PEtab problem",
        "  stiffc fit enzyme.ode enzyme.csv --estimate vmax,km,ki -o fit.svg\n"
        "  stiffc fit enzyme.ode enzyme.csv --estimate vmax,km,ki=0.1:100:log --starts 20\n"}};
